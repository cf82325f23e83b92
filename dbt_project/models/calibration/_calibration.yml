models:
  - name: marginals
    description: >-
      One row per risk factor whose returns vary: GARCH and the shape of its shocks, fitted on its latest
      returns and then bounded by parameter_controls.
    data_tests:
      - grain: {arguments: {columns: [factor]}}

  - name: copula_scores
    description: >-
      One row per risk factor with residuals in the copula's window, latest day first: the t4 scores of
      their ranks, centred, zero on missing days, and scaled to unit length.
    data_tests:
      - grain: {arguments: {columns: [factor]}}
      - holds:
          name: scores_have_unit_length
          arguments:
            condition: "abs(list_dot_product(scores, scores) - 1) < 1e-9"

  - name: copula_components
    description: >-
      One row per component of the singular value decomposition of the copula's scores, largest first.
    data_tests:
      - grain: {arguments: {columns: [component]}}

  - name: market_driver
    description: >-
      One row: what the factors outside the copula follow.
    data_tests:
      - one_row

  - name: factor_correlations
    description: >-
      One row per risk factor: its correlation with the market driver, and with its partner in the copula.
    data_tests:
      - grain: {arguments: {columns: [factor]}}

  - name: default_parameters
    description: >-
      One row: the correlation and variance of default treatment.
    data_tests:
      - one_row

  - name: factor_treatments
    description: >-
      One row per risk factor: whether it is in the copula, and if not, what it follows, how closely, and
      why.
    data_tests:
      - grain: {arguments: {columns: [factor]}}

  - name: completed_scores
    description: >-
      One row per risk factor outside the copula that keeps its correlations beyond the market: its scores, with the
      market's filled in for the days that it lacks.
    data_tests:
      - grain: {arguments: {columns: [factor]}}

  - name: raised_floors
    description: >-
      One row per risk factor and cause to doubt its sample variance as a floor, which is a history that is short,
      smoothed, or of distant futures. The variance is multiplied by `multiple`, unless that is NULL.
    data_tests:
      - grain: {arguments: {columns: [factor, cause]}}

  - name: factor_models
    description: >-
      One row per risk factor: the law from which it is simulated.
    data_tests:
      - grain: {arguments: {columns: [factor]}}
      - holds:
          name: every_factor_has_risk
          arguments:
            condition: "greatest(floor_variance, forecast_variance) > 0 and shape > 0 and abs(correlation) <= 1"
          config: {tags: [production]}

  - name: scale_factors
    description: >-
      One row per equity factor, where scale factors apply: its index's volatility since 1957 over that in the
      calibration window, and at least 1.
    data_tests:
      - grain: {arguments: {columns: [factor]}}

  - name: vix_floors
    description: >-
      One row per synthetic VIX future: VIX's long-run variance, scaled by the future's variance over VIX's on
      the copula's days.
    config: {meta: {needs: [input.futures_prices]}}
    data_tests:
      - grain: {arguments: {columns: [factor]}}

models:
  - name: shortfalls
    description: >-
      One row per portfolio, with the value at risk and expected shortfall of its scenarios. A portfolio is an account
      as it stands, or a variant of it that `withdrawn` names: see `stress_cases`.
    data_tests:
      - grain: {arguments: {columns: [account, withdrawn]}}
      - holds:
          name: shortfall_is_at_least_var
          arguments:
            condition: "es >= var - 1e-9 * abs(var)"

  - name: tail_fits
    description: >-
      One row per portfolio: a generalized Pareto tail fitted to its worst losses, as excesses over
      the next worst, and the shortfall of that tail.
    data_tests:
      - grain: {arguments: {columns: [account, withdrawn]}}

  - name: base_charges
    description: >-
      One row per portfolio, with its base charge and its error compensation. The base is the expected shortfall of its
      scenarios, or that of the fitted tail if this is sound and greater.
    data_tests:
      - grain: {arguments: {columns: [account, withdrawn]}}

  - name: method_charges
    description: >-
      One row per portfolio, with its base, error compensation, stress charge, risk reversal and liquidation cost.
    data_tests:
      - grain: {arguments: {columns: [account, withdrawn]}}

  - name: charge_findings
    description: >-
      One row per warning that a charge names an account without positions, or that a liquidity class is assumed.
    data_tests:
      - grain: {arguments: {columns: [check_name, subject, message]}}

  - name: stress_cases
    description: >-
      One row per portfolio and case, with its worst profits. The cases are the simulation as it is, with single stocks
      perfectly correlated or independent, the two riskiest stocks alone, and the rest. A portfolio is a complete
      account as it stands (`withdrawn` is NULL), after taking back part of the collateral that `withdrawn` names, which
      measures its haircut, or with no event inside the horizon (`withdrawn` is ' events').
    data_tests:
      - grain: {arguments: {columns: [account, withdrawn, name]}}

  - name: stresses
    description: One row per portfolio, with its dependence and concentration charges and the shortfalls behind them.
    data_tests:
      - grain: {arguments: {columns: [account, withdrawn]}}

  - name: wrong_way_charges
    description: >-
      One row per portfolio and security of its member or an affiliate, with its loss if that security falls to zero.
    config: {meta: {needs: [stg_affiliates]}}
    data_tests:
      - grain: {arguments: {columns: [account, withdrawn, security]}}

  - name: portfolio_add_ons
    description: One row per portfolio and add-on, which is the user's own, the top-up to SPAN or a wrong-way charge.
    config: {meta: {needs: [stg_add_ons, stg_accounts]}}
    data_tests:
      - grain: {arguments: {columns: [account, withdrawn, source, name]}}

  - name: totals
    description: >-
      One row per portfolio: every charge, and their total.
    data_tests:
      - grain: {arguments: {columns: [account, withdrawn]}}

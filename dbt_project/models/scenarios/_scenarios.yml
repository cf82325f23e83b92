models:
  - name: price_models
    description: >-
      One row per held underlying that can be valued: all that fixes its price scenarios, given the seed.
    data_tests:
      - grain: {arguments: {columns: [underlying]}}

  - name: price_scenarios
    description: >-
      One row per held underlying: its open and close on both days, each a list with one price per scenario.
    data_tests:
      - grain: {arguments: {columns: [underlying]}}

  - name: atm_curves
    description: >-
      One row per underlying with a surface: at-the-money total variance by time, kept from falling.
    data_tests:
      - grain: {arguments: {columns: [underlying]}}

  - name: sp500_volatility
    description: >-
      One row: the volatility factor that the S&P 500 group shares.
    data_tests:
      - one_row

  - name: volatility_models
    description: >-
      One row per underlying of a held option: all that fixes its volatility scenarios, given the seed.
    data_tests:
      - grain: {arguments: {columns: [underlying]}}
      - holds:
          name: volatility_risk_is_never_zero
          arguments:
            condition: "vol_of_vol > 0"

  - name: volatility_scenarios
    description: >-
      One row per underlying of a held option: the shock to log volatility, the one-month at-the-money
      volatility that it gives, and the skew shock, each a list with one value per scenario.
    data_tests:
      - grain: {arguments: {columns: [underlying]}}

models:
  - name: futures_products
    description: >-
      One row per futures root that has prices, with its multiplier, its model and the product whose prices it takes.
    config: {meta: {needs: [input.futures_prices]}}
    data_tests:
      - grain: {arguments: {columns: [root]}}

  - name: synthetic_steps
    description: >-
      One row per synthetic series and business day, with the settlement and the one before of the contract that it
      holds. The series CL:2, for example, always holds the second crude oil future to expire.
    config: {meta: {needs: [input.futures_prices]}}
    data_tests:
      - grain: {arguments: {columns: [factor, date]}}

  - name: synthetic_series
    description: >-
      One row per synthetic series of futures, with the age of its last price, and a scale if it moves by differences.
    config: {meta: {needs: [input.futures_prices]}}
    data_tests:
      - grain: {arguments: {columns: [factor]}}

  - name: futures
    description: >-
      One row per futures root and expiry: its symbol, latest settlement and factor.
    config: {meta: {needs: [input.futures_prices]}}
    data_tests:
      - grain: {arguments: {columns: [root, expiry]}}

  - name: index_futures
    description: >-
      One row per quarterly future on a stock index that has no row in futures_prices, valued from the index and the curve.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: parity_futures
    description: >-
      One row per quoted expiry of volatility index options that has no listed future: the forward that
      parity gives.
    config: {meta: {needs: [stg_option_quotes]}}
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: energy_fits
    description: >-
      One row per energy product under the Schwartz-Smith model: its speed of reversion, and the daily steps of
      its two factors.
    config: {meta: {needs: [input.futures_prices]}}
    data_tests:
      - grain: {arguments: {columns: [product]}}

  - name: energy_steps
    description: >-
      One row per day and short-term or long-term factor of the Schwartz-Smith model of energy futures, with its change.
    config: {meta: {needs: [energy_fits]}}
    data_tests:
      - grain: {arguments: {columns: [factor, date]}}

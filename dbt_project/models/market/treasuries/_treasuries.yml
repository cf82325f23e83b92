models:
  - name: treasury_periods
    description: >-
      One row per Treasury and half year, counted back from its maturity: the payment at its end, per dollar of
      face value.
    config: {meta: {needs: [input.treasuries]}}
    data_tests:
      - grain: {arguments: {columns: [symbol, paid]}}

  - name: treasury_prices
    description: One row per Treasury and business day with a clean price, and the interest accrued by that day.
    config: {meta: {needs: [input.treasuries]}}
    data_tests:
      - grain: {arguments: {columns: [symbol, date]}}

  - name: curve_fits
    description: >-
      One row per source and business day with enough instruments: the Nelson-Siegel fit to Treasury par yields,
      taken as bonds priced at par, or to bond prices.
    config: {meta: {needs: [stg_rates, treasury_prices]}}
    data_tests:
      - grain: {arguments: {columns: [source, date]}}

  - name: curve_steps
    description: >-
      One row per day and factor of the Treasury curve (level, slope and curvature), with its change since the day
      before.
    config: {meta: {needs: [curve_fits]}}
    data_tests:
      - grain: {arguments: {columns: [factor, date]}}

  - name: treasury_curve
    description: >-
      One row with the Treasury curve on which bonds are valued: the latest fit, from par yields if those are current.
    data_tests:
      - one_row

  - name: bonds
    description: >-
      One row per Treasury that has yet to mature: its payments, its value per dollar of face value, and any problem
      with its price.
    config: {meta: {needs: [input.treasuries]}}
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

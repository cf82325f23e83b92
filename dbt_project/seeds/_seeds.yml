seeds:
  - name: known_products
    description: >-
      One row per common option or futures root, with its terms. The input `products` overrides it. For a future that is
      quoted in cents, a price below `least_cents` is taken to be in dollars by mistake. `currency` is filled for a
      future that does not pay in dollars.
    config:
      column_types: {multiplier: double, deliverable_shares: double, least_cents: double}
    data_tests:
      - grain: {arguments: {columns: [root, kind]}}

  - name: known_securities
    description: >-
      One row per common index or fund, with its asset class, its liquidity class and what it tracks or follows. The
      input `securities` overrides it.
    config:
      column_types: {leverage: double}
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: volatility_classes
    description: >-
      One row per class of underlying, with the annual volatility of its implied volatility and that factor's
      correlation with its return. With `common_volatility`, the size is `common_vol_of_vol`, and what the return
      leaves unexplained has `common_correlation` with the S&P 500's volatility. A stress test infers the log change
      in its volatility as `vix_response` times VIX's, or `own_response` times that of its price. Without quotes,
      volatility rises by `put_wing` or `call_wing` of that at the money for each standard deviation beyond the first.
      The values are our own.
    config:
      column_types:
        vol_of_vol: double
        vol_correlation: double
        common_vol_of_vol: double
        common_correlation: double
        put_wing: double
        call_wing: double
    data_tests:
      - grain: {arguments: {columns: [volatility_class]}}

  - name: durations
    description: >-
      One row per usual bond fund or interest rate future, with the rough duration by which it follows a stress test's
      rate shock. The values are our own.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: liquidity_classes
    description: >-
      One row per liquidity class. A security without a class takes the highest whose min_dollar_volume it reaches.
      correlation_scale multiplies SPX's correlations between vega buckets. The values are assumptions.
    config:
      column_types: {min_dollar_volume: double, correlation_scale: double}
    data_tests:
      - grain: {arguments: {columns: [liquidity_class]}}

  - name: vega_buckets
    description: One row per bucket number, with the least call delta and the least days to expiry of that bucket.
    config:
      column_types: {bucket: bigint, min_call_delta: double, min_days: bigint}
    data_tests:
      - grain: {arguments: {columns: [bucket]}}

  - name: vega_grid
    description: >-
      One row per liquidity class and vega bucket: half the stressed bid-ask spread, in volatility points.
      scripts/derive_vega_grid.py makes it.
    config:
      column_types: {delta_bucket: bigint, tenor_bucket: bigint, half_spread_points: double}
    data_tests:
      - grain: {arguments: {columns: [liquidity_class, delta_bucket, tenor_bucket]}}

  - name: vega_notional_grid
    description: >-
      One row per liquidity class: the vega traded in a day, in dollars a point. The values are assumptions.
    config:
      column_types: {daily_vega: double}
    data_tests:
      - grain: {arguments: {columns: [liquidity_class]}}

  - name: delta_grid
    description: >-
      One row per liquidity class: half the stressed bid-ask spread, in basis points. The values are assumptions.
    config:
      column_types: {half_spread_bp: double}
    data_tests:
      - grain: {arguments: {columns: [liquidity_class]}}

  - name: delta_notional_grid
    description: >-
      One row per liquidity class: the dollars traded in a day. The values are assumptions.
    config:
      column_types: {daily_dollars: double}
    data_tests:
      - grain: {arguments: {columns: [liquidity_class]}}

  - name: treasury_grid
    description: >-
      One row per tenor bucket of Treasuries: half the stressed bid-ask spread in basis points of yield, and the
      DV01 traded in a day. The values are assumptions.
    config:
      column_types: {bucket: bigint, min_years: double, half_spread_bp: double, daily_dv01: double}
    data_tests:
      - grain: {arguments: {columns: [bucket]}}

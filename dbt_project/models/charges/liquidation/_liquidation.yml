models:
  - name: sub_portfolio_members
    description: >-
      One row per underlying, with its sub-portfolio and its mean daily dollar volume. A sub-portfolio is what nets for
      liquidation, such as an index with its funds and futures.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: sub_portfolios
    description: >-
      One row per sub-portfolio: its liquidity class and daily dollar volume.
    data_tests:
      - grain: {arguments: {columns: [sub_portfolio]}}

  - name: quote_spreads
    description: >-
      One row per option series and day in `liquidity_days`, with its vega bucket, half-spread and traded vega.
    config: {meta: {needs: [measured_quotes], kept_as: nothing}}
    data_tests:
      - grain: {arguments: {columns: [date, symbol]}}

  - name: vega_half_spreads
    description: >-
      One row per liquidity class and vega bucket: the half-spread in volatility points that is charged.
    data_tests:
      - grain: {arguments: {columns: [liquidity_class, delta_bucket, tenor_bucket]}}

  - name: daily_notionals
    description: >-
      One row per sub-portfolio: the dollars and the vega that trade in a day.
    data_tests:
      - grain: {arguments: {columns: [sub_portfolio]}}

  - name: liquidation_positions
    description: >-
      One row per complete account and symbol that it would have to trade, net of roles: its sub-portfolio,
      dollar delta, vega and bucket.
    data_tests:
      - grain: {arguments: {columns: [account, symbol]}}

  - name: bucket_vegas
    description: >-
      One row per account, sub-portfolio and vega bucket: its net vega, and that times the half-spread, with
      its sign.
    data_tests:
      - grain: {arguments: {columns: [account, sub_portfolio, delta_bucket, tenor_bucket]}}

  - name: vega_costs
    description: >-
      One row per account and sub-portfolio with options, with the cost of trading out its vega. The costs of its
      buckets combine by their correlations, and a position that is large against daily volume costs more.
    config: {meta: {needs: [bucket_vegas]}}
    data_tests:
      - grain: {arguments: {columns: [account, sub_portfolio]}}

  - name: delta_costs
    description: >-
      One row per portfolio and sub-portfolio: each bucket's exposure times its half-spread, added without
      offset, times the concentration factor.
    data_tests:
      - grain: {arguments: {columns: [account, withdrawn, sub_portfolio]}}

  - name: minimum_costs
    description: >-
      One row per account and sub-portfolio with options: a fixed cost for each contract.
    data_tests:
      - grain: {arguments: {columns: [account, sub_portfolio]}}

  - name: account_liquidation
    description: >-
      One row per complete account, with its liquidation cost and the vega, minimum and delta costs behind it.
    data_tests:
      - grain: {arguments: {columns: [account]}}

models:
  - name: settings
    description: One row with the run's identifier and the value of every setting.
    data_tests:
      - one_row

  - name: stg_positions
    description: One row per account, symbol and role, with the sum of the quantities given for it.
    data_tests:
      - grain: {arguments: {columns: [account, symbol, role]}}

  - name: stg_price_edits
    description: One row per symbol and date on which the user replaces a close, drops it, or drops its return.
    config: {meta: {needs: [input.price_edits]}}
    data_tests:
      - grain: {arguments: {columns: [symbol, date]}}

  - name: stg_prices
    description: >-
      One row per symbol and date up to the as-of date, with the user's edits applied. The close is NULL where rows
      disagree or it is not a positive number.
    config: {meta: {kept_as: view}}
    data_tests:
      - grain: {arguments: {columns: [symbol, date]}}
      - holds:
          name: closes_are_positive
          arguments:
            condition: "close is null or close > 0"

  - name: stg_corporate_actions
    description: One row per symbol, ex-date and kind (split or dividend) that was known on the as-of date.
    config: {meta: {needs: [input.corporate_actions]}}
    data_tests:
      - grain: {arguments: {columns: [symbol, ex_date, kind]}}

  - name: stg_option_quotes
    description: One row per option series and date up to the as-of date, with its bid, ask and volume.
    config: {meta: {needs: [input.option_quotes]}}
    data_tests:
      - grain: {arguments: {columns: [symbol, date]}}

  - name: stg_rates
    description: One row per date, kind and tenor, with Treasury par yields as the kind `treasury`.
    config: {meta: {needs: [input.rates, input.treasury_yields]}}
    data_tests:
      - grain: {arguments: {columns: [date, kind, tenor]}}

  - name: stg_implied_vols
    description: One row per symbol, date, tenor and call delta, with the implied volatility that the user gave.
    config: {meta: {needs: [input.implied_vols]}}
    data_tests:
      - grain: {arguments: {columns: [symbol, date, tenor, delta]}}

  - name: stg_accounts
    description: One row per account in the input `accounts`, with its member, tier and SPAN requirement.
    config: {meta: {needs: [input.accounts]}}
    data_tests:
      - grain: {arguments: {columns: [account]}}

  - name: stg_affiliates
    description: >-
      One row per account and security issued by its member or an affiliate, which is charged for wrong-way risk.
    config: {meta: {needs: [input.accounts]}}
    data_tests:
      - grain: {arguments: {columns: [account, security]}}

  - name: stg_parameter_controls
    description: One row per bound that the user sets on a fitted parameter, for a risk factor or a class of them.
    config: {meta: {needs: [input.parameter_controls]}}
    data_tests:
      - grain: {arguments: {columns: [factor, class, parameter]}}

  - name: stg_securities
    description: >-
      One row per described symbol, with the user's cells of `securities` laid over the seed `known_securities`.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: stg_products
    description: >-
      One row per option or futures root, with the user's cells of `products` laid over the seed `known_products`.
    data_tests:
      - grain: {arguments: {columns: [root, kind]}}

  - name: stg_add_ons
    description: One row per account and named add-on, with its amount in dollars and its percentage.
    config: {meta: {needs: [input.add_ons]}}
    data_tests:
      - grain: {arguments: {columns: [account, name]}}

  - name: stg_liquidity_classes
    description: >-
      One row per liquidity class, with its half-spread in price and the dollars and vega that it trades in a day.
    data_tests:
      - grain: {arguments: {columns: [liquidity_class]}}

  - name: stg_vega_grid
    description: One row per liquidity class and vega bucket, with the user's half-spread in volatility and the seed's.
    data_tests:
      - grain: {arguments: {columns: [liquidity_class, delta_bucket, tenor_bucket]}}

  - name: stg_futures_prices
    description: One row per futures product, expiry and date, with its settlement. That is NULL where rows disagree.
    config: {meta: {needs: [input.futures_prices]}}
    data_tests:
      - grain: {arguments: {columns: [product, expiry, date]}}

  - name: stg_contracts
    description: One row per symbol in the input `contracts`, with its terms and any problem with them.
    config: {meta: {needs: [input.contracts]}}
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: stg_treasuries
    description: One row per Treasury in the input, with its coupon, issue date and maturity.
    config: {meta: {needs: [input.treasuries]}}
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: stg_treasury_grid
    description: One row per maturity bucket of Treasuries, with its half-spread in yield and the DV01 traded in a day.
    data_tests:
      - grain: {arguments: {columns: [bucket]}}

  - name: stg_events
    description: >-
      One row per symbol, date, kind and timing of a scheduled event. An event without a timing has a row for before the
      open and one for after the close.
    config: {meta: {needs: [input.events]}}
    data_tests:
      - grain: {arguments: {columns: [symbol, date, kind, timing]}}

models:
  - name: calendar
    description: One row per NYSE business day, with its `age`, which is 0 on the as-of date and 1 on the day before.
    data_tests:
      - grain: {arguments: {columns: [date]}}

  - name: horizon
    description: >-
      One row with the as-of date, the next three business days, and the time in years to the closes of the first two.
    data_tests:
      - one_row
      - holds:
          name: horizon_is_ahead
          arguments:
            condition: "as_of < day_1 and day_1 < day_2"

  - name: securities
    description: One row per stock, ETF or index that is in prices, with its latest usable close.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: price_steps
    description: One row per security and business day with a usable close, together with the close before it.
    config: {meta: {kept_as: view}}
    data_tests:
      - grain: {arguments: {columns: [symbol, date]}}

  - name: index_closes
    description: One row per business day and close of VIX, a stock index or a fund that tracks one.
    data_tests:
      - grain: {arguments: {columns: [symbol, age]}}

  - name: applied_actions
    description: >-
      One row per symbol and first close after a split or a dividend, with what that day's return is adjusted for.
    config: {meta: {needs: [input.corporate_actions]}}
    data_tests:
      - grain: {arguments: {columns: [symbol, date]}}

  - name: returns
    description: >-
      One row per risk factor and day with a return. It is logarithmic for securities and synthetic futures, arithmetic
      for pivots, and a difference for the Treasury curve and for a future that has been zero or less.
    config: {meta: {kept_as: view}}
    data_tests:
      - grain: {arguments: {columns: [factor, date]}}
      - holds:
          name: returns_are_finite
          arguments:
            condition: "isfinite(daily_return) and gap >= 1"

  - name: copula_window
    description: >-
      One row with the days of history from which correlations are taken, and how many of them a risk factor may miss.
    data_tests:
      - one_row

  - name: alignment
    description: >-
      One row per risk factor, with how many recent returns it lacks, and whether few enough to join the copula.
    data_tests:
      - grain: {arguments: {columns: [factor]}}

  - name: known_dividends
    description: >-
      One row per symbol and ex-date of a dividend that is declared or was paid in the last two years. Amounts are
      adjusted for later splits.
    data_tests:
      - grain: {arguments: {columns: [symbol, ex_date]}}

  - name: dividend_forecast
    description: >-
      One row per symbol and ex-date in the next 16 quarters: declared dividends, then the last regular
      amount on last year's dates.
    config: {meta: {needs: [known_dividends]}}
    data_tests:
      - grain: {arguments: {columns: [symbol, ex_date]}}
      - holds:
          name: dividends_are_ahead
          arguments:
            condition: "amount > 0 and years >= 0"

  - name: curve_instruments
    description: One row per deposit, future, swap or Treasury yield from which the discount curve is built.
    config: {meta: {needs: [stg_rates]}}
    data_tests:
      - grain: {arguments: {columns: [matures]}}

  - name: discount_curve
    description: >-
      One row per node of the curve that discounts options, with its discount factor, zero rate and forward rate.
    data_tests:
      - grain: {arguments: {columns: [date]}}
      - holds:
          name: curve_is_finite
          arguments:
            condition: "isfinite(forward_rate) and discount_factor > 0"

  - name: quoted_options
    description: One row per option series quoted today, with its terms and any reason to set its quote aside.
    config: {meta: {needs: [stg_option_quotes]}}
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: quoted_expiries
    description: >-
      One row per option root and expiry with quotes today: its list of quotes, its interest rate and its dividends.
    config: {meta: {needs: [quoted_options]}}
    data_tests:
      - grain: {arguments: {columns: [root, expiry]}}

  - name: option_spots
    description: >-
      One row per underlying, with its close and the spot at which its options are priced. That is the price implied by
      put-call parity where the quotes give a credible one.
    data_tests:
      - grain: {arguments: {columns: [underlying]}}

  - name: parity_borrows
    description: >-
      One row per option root and expiry with quotes today, with the borrow rate that put-call parity implies.
    config: {meta: {needs: [quoted_options]}}
    data_tests:
      - grain: {arguments: {columns: [root, expiry]}}

  - name: doubtful_dividends
    description: One row per coming dividend that looks special, but is marked neither as special nor as ordinary.
    config: {meta: {needs: [input.corporate_actions]}}
    data_tests:
      - grain: {arguments: {columns: [symbol, ex_date]}}

  - name: dividend_yields
    description: One row per index, fund or stock that is given a dividend yield in place of forecast dividends.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: carry_curve
    description: >-
      One row per underlying and node of its curve of borrow rates, from which an expiry without quotes takes its
      forward.
    data_tests:
      - grain: {arguments: {columns: [underlying, years]}}

  - name: smoothed_expiries
    description: >-
      One row per root and live expiry with quotes: its arbitrage-free smile and the price of each series.
    config: {meta: {needs: [quoted_options]}}
    data_tests:
      - grain: {arguments: {columns: [root, expiry]}}

  - name: smoothed_series
    description: One row per option series quoted today, with its price and implied volatility on the smoothed smile.
    config: {meta: {needs: [quoted_options]}}
    data_tests:
      - grain: {arguments: {columns: [symbol]}}
      - holds:
          name: smoothed_prices_are_usable
          arguments:
            condition: "price >= 0 and implied_vol > 0"

  - name: smiles
    description: >-
      One row per underlying and time to expiry, with its implied volatility by moneyness, from quotes or
      `implied_vols`.
    config: {meta: {needs: [smoothed_expiries, stg_implied_vols]}}
    data_tests:
      - grain: {arguments: {columns: [underlying, years]}}

  - name: liquidity_days
    description: >-
      One row per business day whose option quotes bear on liquidation cost. Recent days give the volume traded, and
      days on which VIX closed high give the stressed spreads.
    data_tests:
      - grain: {arguments: {columns: [date]}}

  - name: underlyings
    description: >-
      One row per security or future that can be held or carry options: its price, the factor that moves it,
      and the sub-portfolio in which it nets.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: pivot_history
    description: >-
      One row per pivot and business day: the implied volatility at 1 month, 3 months or 1 year and a call
      delta of 0.25, 0.5 or 0.75.
    config: {meta: {needs: [stg_implied_vols, measured_quotes]}}
    data_tests:
      - grain: {arguments: {columns: [factor, date]}}

  - name: security_returns
    description: >-
      One row per security and day with a return: the log total return, from adj_close where both days have
      it, else from the closes and corporate actions.
    data_tests:
      - grain: {arguments: {columns: [factor, date]}}

  - name: factors
    description: One row per risk factor, with its kind and the distribution to which its shocks are fitted.
    data_tests:
      - grain: {arguments: {columns: [factor]}}

  - name: measured_quotes
    description: >-
      One row per option series and day, with the implied volatility, call delta, spread and traded vega of its quote.
      It covers the days in `liquidity_days`, and all days of an underlying with enough of them for pivots.
    config: {meta: {needs: [stg_option_quotes], kept_as: nothing}}
    data_tests:
      - grain: {arguments: {columns: [date, symbol]}}

  - name: overnight_returns
    description: >-
      One row per security and day, with the log return from the close before to the open. A security is left out if its
      opens look like copies of its closes.
    data_tests:
      - grain: {arguments: {columns: [factor, date]}}

  - name: calibration_end
    description: One row with the age of the last day on which prices are calibrated, today or the end of last month.
    data_tests:
      - one_row

  - name: stress_rows
    description: >-
      One row per row of the input `stress_scenarios`, with the kind of its target and the ages of the days it replays.
    config: {meta: {needs: [input.stress_scenarios]}}
    data_tests:
      - grain: {arguments: {columns: [source_file, source_row]}}

models:
  - name: margin
    description: >-
      One row per account, with its margin (`total`), the charges that add up to it, and its excess or deficit.
    data_tests:
      - grain: {arguments: {columns: [account]}}
      - holds:
          name: total_is_the_sum_of_its_parts
          arguments:
            condition: >-
              if(
                status = 'ok',
                isfinite(total + excess + es) and total >= liquidation_cost - 1e-9 * abs(base)
                and abs(total - base - error_compensation - stress - risk_reversal - liquidation_cost - add_ons)
                <= 1e-9 * (abs(total) + abs(base)),
                total is null and es is null and reason is not null
              )
          config: {tags: [production]}
    columns:
      - {name: run_id, data_type: varchar, description: "The run's identifier"}
      - {name: as_of, data_type: date, description: "The day margined"}
      - {name: account, data_type: varchar, description: "The account"}
      - {name: member, data_type: varchar, description: "Its clearing member, from `accounts`"}
      - {name: tier, data_type: varchar, description: "customer, firm or market_maker, from `accounts`"}
      - {name: status, data_type: varchar, description: "`ok`, or `incomplete` if a position could not be valued"}
      - {name: reason, data_type: varchar, description: "Why the account is incomplete"}
      - {name: nav, data_type: double, description: "Net asset value: what the positions are worth today"}
      - {name: collateral, data_type: double, description: "Value of the collateral today, after any fixed haircut"}
      - {name: var, data_type: double, description: "Value at risk: the least loss in the worst 1% of scenarios"}
      - {name: es, data_type: double, description: "Expected shortfall: the mean loss in those scenarios"}
      - {name: es_standard_error, data_type: double, description: "Monte Carlo standard error of `es`"}
      - {name: base, data_type: double, description: "The shortfall that is charged: `es`, or the fitted tail's if that is sound and greater"}
      - {name: base_method, data_type: varchar, description: "`evt` if `base` is from the fitted tail, or `empirical` if it is `es`"}
      - {name: error_compensation, data_type: double, description: "Charge for the simulation's error in the shortfall"}
      - {name: concentration, data_type: double, description: "Charge for large moves in the two riskiest single stocks"}
      - {name: dependence, data_type: double, description: "Charge for a change in the correlations between single stocks"}
      - {name: stress, data_type: double, description: "The greater of `concentration` and `dependence`"}
      - {name: risk_reversal, data_type: double, description: "What lifts base + error_compensation + stress to zero, if the sum is negative"}
      - {name: liquidation_cost, data_type: double, description: "Cost of closing out at stressed bids and asks"}
      - {name: add_ons, data_type: double, description: "The user's add-ons, any top-up to SPAN, and any charge for wrong-way risk"}
      - {name: total, data_type: double, description: "base + error_compensation + stress + risk_reversal + liquidation_cost + add_ons"}
      - {name: excess, data_type: double, description: "nav + collateral - total. Below zero is a margin call"}

  - name: scenario_pnl
    description: One row per complete account and simulated scenario, with its profit over the two days.
    data_tests:
      - grain: {arguments: {columns: [account, scenario]}}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: scenario, data_type: bigint, description: "The scenario, from 1"}
      - {name: pnl, data_type: double, description: "Profit at the horizon; a loss is negative"}

  - name: position_values
    description: One row per account, symbol and role, with the position's price, value and Greeks today.
    data_tests:
      - grain: {arguments: {columns: [account, symbol, role]}}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: symbol, data_type: varchar, description: "The symbol, in its standard spelling"}
      - {name: role, data_type: varchar, description: "position, collateral or loan"}
      - {name: underlying, data_type: varchar, description: "The security or future whose price drives it, or `US Treasury`"}
      - {name: quantity, data_type: double, description: "Shares, contracts, face value or dollars"}
      - {name: price, data_type: double, description: "Price today, as quoted: clean and per 100 for a Treasury"}
      - {name: price_source, data_type: varchar, description: "close, stale_close, index, cash, quote, surface, mark, implied_vols, forecast_vol, intrinsic or curve"}
      - {name: value, data_type: double, description: "Dollars, with accrued interest and after any fixed haircut; zero for a loan or a future"}
      - {name: implied_vol, data_type: double, description: "Annual volatility at which an option is priced"}
      - {name: delta, data_type: double, description: "The position's change in dollars for a rise of 1 in the underlying"}
      - {name: gamma, data_type: double, description: "Change of delta for a rise of 1 in the underlying"}
      - {name: vega, data_type: double, description: "Dollars for a rise of one volatility point"}
      - {name: theta, data_type: double, description: "Dollars for one calendar day"}
      - {name: dv01, data_type: double, description: "A Treasury's gain in dollars for a fall of one basis point in its yield"}
      - {name: reason, data_type: varchar, description: "Why it could not be valued"}
      - {name: mark, data_type: double, description: "The broker's mark for today, if `positions` gives one"}
      - {name: mark_difference, data_type: double, description: "`price` less `mark`"}

  - name: risk_factors
    description: >-
      One row per risk factor: every security in prices, real overnight return, synthetic future, pivot and
      factor of the Treasury curve, and the volatility factor of each underlying of a held option.
    data_tests:
      - grain: {arguments: {columns: [factor]}}
    columns:
      - {name: factor, data_type: varchar, description: "A ticker; CL:2 for a synthetic future; TICKER:1M:0.25 for a pivot; TICKER:ATM for a volatility; TICKER:OVERNIGHT; UST:LEVEL, UST:SLOPE and UST:CURVATURE"}
      - {name: kind, data_type: varchar, description: "stock, etf, index, overnight, future, rate, pivot or volatility"}
      - {name: treatment, data_type: varchar, description: "copula, conditional (it follows `driver`) or default (it also has too few returns to fit)"}
      - {name: reason, data_type: varchar, description: "Why it is outside the copula, any fallback of its marginal, or its volatility model"}
      - {name: driver, data_type: varchar, description: "The factor that it follows. A factor in the copula names itself"}
      - {name: correlation, data_type: double, description: "Its correlation with `driver`"}
      - {name: observations, data_type: bigint, description: "Returns in the calibration window"}
      - {name: omega, data_type: double, description: "GJR-GARCH constant, a daily variance"}
      - {name: alpha, data_type: double, description: "Reaction to a squared return"}
      - {name: gamma, data_type: double, description: "Further reaction to a fall"}
      - {name: beta, data_type: double, description: "Weight of the last variance"}
      - {name: shape, data_type: double, description: "NRIG shape, or Student t's degrees of freedom; the smaller, the fatter the tails"}
      - {name: forecast_vol, data_type: double, description: "Daily volatility forecast for day one, before the floor"}
      - {name: floor_vol, data_type: double, description: "Least daily volatility of either day"}

  - name: smoothed_options
    description: One row per option series quoted today, with its quote and its price after arbitrage is smoothed away.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}
    columns:
      - {name: symbol, data_type: varchar, description: "The series, in OSI form"}
      - {name: underlying, data_type: varchar, description: "Its underlying"}
      - {name: root, data_type: varchar, description: "Its root, which tells AM from PM settlement"}
      - {name: expiry, data_type: date, description: "Its expiry"}
      - {name: strike, data_type: double, description: "Its strike"}
      - {name: option_type, data_type: varchar, description: "C or P"}
      - {name: bid, data_type: double, description: "As quoted"}
      - {name: ask, data_type: double, description: "As quoted"}
      - {name: price, data_type: double, description: "The smoothed price"}
      - {name: implied_vol, data_type: double, description: "The annual volatility that the call and put of this strike share"}
      - {name: forward, data_type: double, description: "The forward of its expiry"}
      - {name: set_aside, data_type: varchar, description: "Why the quote was not used"}

  - name: member_margin
    description: One row per clearing member and tier, with the sums of its accounts' margins and deficits.
    data_tests:
      - grain: {arguments: {columns: [member, tier]}}
    columns:
      - {name: member, data_type: varchar, description: "The clearing member; NULL for accounts without one"}
      - {name: tier, data_type: varchar, description: "The tier; NULL for accounts without one"}
      - {name: accounts, data_type: bigint, description: "Its accounts"}
      - {name: incomplete_accounts, data_type: bigint, description: "Those without a margin. With any, the sums are NULL"}
      - {name: nav, data_type: double, description: "Sum of the accounts' `nav`"}
      - {name: collateral, data_type: double, description: "Sum of the accounts' `collateral`"}
      - {name: base, data_type: double, description: "Sum of the accounts' `base`"}
      - {name: stress, data_type: double, description: "Sum of the accounts' `stress`"}
      - {name: liquidation_cost, data_type: double, description: "Sum of the accounts' `liquidation_cost`"}
      - {name: total, data_type: double, description: "Sum of the accounts' `total`"}
      - {name: excess, data_type: double, description: "Sum of the accounts' `excess`"}
      - {name: margin_call, data_type: double, description: "Sum of the deficits, which no other account's excess offsets"}

  - name: stress_workings
    description: One row per complete account, with the shortfalls behind its dependence and concentration charges.
    data_tests:
      - grain: {arguments: {columns: [account]}}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: historical_es, data_type: double, description: "99.5% shortfall as simulated"}
      - {name: perfect_es, data_type: double, description: "The same, with single stocks moving in the market's order"}
      - {name: zero_es, data_type: double, description: "The same, with single stocks independent"}
      - {name: first_stock, data_type: varchar, description: "The riskiest single stock, with its options; NULL if there is none"}
      - {name: first_stock_es, data_type: double, description: "Its 99.5% shortfall alone"}
      - {name: second_stock, data_type: varchar, description: "The next riskiest"}
      - {name: second_stock_es, data_type: double, description: "Its 99.5% shortfall alone"}
      - {name: rest_es, data_type: double, description: "99% shortfall of everything else"}
      - {name: base, data_type: double, description: "The base charge, which both stresses subtract"}
      - {name: dependence, data_type: double, description: "The dependence charge"}
      - {name: concentration, data_type: double, description: "The concentration charge"}

  - name: liquidation_costs
    description: One row per complete account and sub-portfolio, with the cost of trading out its vega and its delta.
    data_tests:
      - grain: {arguments: {columns: [account, sub_portfolio]}}
      - holds:
          name: every_sub_portfolio_has_its_costs
          arguments:
            condition: "isfinite(vega_cost + delta_cost + minimum_cost)"
          config: {tags: [production]}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: sub_portfolio, data_type: varchar, description: "The underlying, or the index that it tracks"}
      - {name: liquidity_class, data_type: varchar, description: "The class whose grids apply. Treasuries have a grid of their own"}
      - {name: net_vega, data_type: double, description: "Dollars a volatility point. Its sign decides the offset with other sub-portfolios"}
      - {name: vega_concentration, data_type: double, description: "The factor by which its size raises `vega_cost`"}
      - {name: vega_cost, data_type: double, description: "Cost of trading out the vega, before offsets between sub-portfolios"}
      - {name: net_delta, data_type: double, description: "Dollars, or DV01 for Treasuries"}
      - {name: delta_concentration, data_type: double, description: "The factor by which its size raises `delta_cost`"}
      - {name: delta_cost, data_type: double, description: "Cost of trading out the delta"}
      - {name: minimum_cost, data_type: double, description: "Its part in the least vega cost that the account pays"}

  - name: add_on_charges
    description: >-
      One row per complete account and add-on, which is the user's own, the top-up to SPAN or a wrong-way charge.
    data_tests:
      - grain: {arguments: {columns: [account, source, name]}}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: source, data_type: varchar, description: "add_ons, span_gross or wrong_way"}
      - {name: name, data_type: varchar, description: "The add-on's name"}
      - {name: charge, data_type: double, description: "Dollars"}

  - name: surface_arbitrage
    description: >-
      One row per no-arbitrage bound, if SPX has a chain: the share of scenarios in which its simulated
      surface breaks the bound by more than a cent, over strikes from 80% to 110% of spot and every expiry
      beyond the horizon.
    data_tests:
      - grain: {arguments: {columns: [bound]}}
    columns:
      - {name: bound, data_type: varchar, description: "vertical, butterfly or calendar"}
      - {name: share, data_type: double, description: "Share of scenarios with a breach at any strike and expiry"}
      - {name: mean_expiry_share, data_type: double, description: "The same for one expiry, averaged over expiries"}
      - {name: worst_expiry_days, data_type: double, description: "Days to the expiry with the most breaches"}

  - name: underlying_models
    description: >-
      One row per held underlying that is simulated: the models that move its price and its implied
      volatility.
    data_tests:
      - grain: {arguments: {columns: [underlying]}}
    columns:
      - {name: underlying, data_type: varchar, description: "The security or future"}
      - {name: price_model, data_type: varchar, description: "security, generic, synthetic, volatility_index or variance"}
      - {name: factor, data_type: varchar, description: "The risk factor that moves its price"}
      - {name: volatility_model, data_type: varchar, description: "sp500, pivots or short_history; NULL if no option on it is held"}

  - name: haircuts
    description: One row per complete account and security that it has pledged, with the haircut on that collateral.
    data_tests:
      - grain: {arguments: {columns: [account, symbol]}}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: symbol, data_type: varchar, description: "The security"}
      - {name: haircut, data_type: double, description: "The rise in `total` per dollar deposited, negative for a hedge; or the fixed share taken off its value"}
      - {name: kind, data_type: varchar, description: "portfolio or fixed"}
      - {name: value, data_type: double, description: "Dollars, after any fixed haircut"}

  - name: scenario_prices
    description: >-
      One row per held underlying and scenario: its four simulated prices. Of more than `stored_underlyings`,
      only that many are here: those with the most positions. With more than a million rows, prices are rounded to
      the seventh significant digit of the spot. Margins use the unrounded prices.
    data_tests:
      - grain: {arguments: {columns: [underlying, scenario]}}
    columns:
      - {name: underlying, data_type: varchar, description: "A security or future. SPX and SPY are here even if nobody holds them"}
      - {name: scenario, data_type: bigint, description: "The scenario, from 1"}
      - {name: spot, data_type: double, description: "Its price today"}
      - {name: open_1, data_type: double, description: "At the open of the next business day"}
      - {name: close_1, data_type: double, description: "At its close"}
      - {name: open_2, data_type: double, description: "At the open of the second"}
      - {name: close_2, data_type: double, description: "At the horizon. A VIX or variance future has this price at all four"}

  - name: treasury_values
    description: One row per Treasury that has yet to mature, held or not, per 100 of face value.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}
    columns:
      - {name: symbol, data_type: varchar, description: "Its CUSIP"}
      - {name: maturity, data_type: date, description: "Its maturity"}
      - {name: price, data_type: double, description: "Clean price"}
      - {name: price_source, data_type: varchar, description: "close, stale_close or curve"}
      - {name: accrued, data_type: double, description: "Interest accrued by the as-of date"}
      - {name: yield_pct, data_type: double, description: "Yield to maturity, compounded twice a year on actual/actual, for bills too"}
      - {name: dv01, data_type: double, description: "Gain for a fall of one basis point in that yield"}
      - {name: spread_bp, data_type: double, description: "Continuous spread over the Nelson-Siegel curve"}

  - name: treasury_curves
    description: >-
      One row per source and day: the Nelson-Siegel factors, and how well they fit.
    data_tests:
      - grain: {arguments: {columns: [date, source]}}
    columns:
      - {name: date, data_type: date, description: "The day"}
      - {name: source, data_type: varchar, description: "yields or prices"}
      - {name: level, data_type: double, description: "The zero rate at the long end, continuous, as a fraction"}
      - {name: slope, data_type: double, description: "The short rate less the level"}
      - {name: curvature, data_type: double, description: "The hump between"}
      - {name: instruments, data_type: bigint, description: "How many were fitted"}
      - {name: rms_error_bp, data_type: double, description: "Root mean square error in yield"}
      - {name: median_error_bp, data_type: double, description: "Median absolute error in yield"}

  - name: rate_curve
    description: One row per node of the curve that discounts options, with the instrument that fixes it.
    data_tests:
      - grain: {arguments: {columns: [date]}}
    columns:
      - {name: date, data_type: date, description: "The node; the first is the as-of date"}
      - {name: kind, data_type: varchar, description: "deposit, future, swap or treasury"}
      - {name: tenor, data_type: varchar, description: "As quoted"}
      - {name: rate_pct, data_type: double, description: "As quoted"}
      - {name: discount_factor, data_type: double, description: "Log-linear between nodes"}
      - {name: zero_rate_pct, data_type: double, description: "Continuous, on actual/365"}
      - {name: forward_rate_pct, data_type: double, description: "Continuous, from this node to the next"}

  - name: dividends
    description: One row per symbol and ex-date in the next 16 quarters, with the dividend that is declared or forecast.
    data_tests:
      - grain: {arguments: {columns: [symbol, ex_date]}}
    columns:
      - {name: symbol, data_type: varchar, description: "The security"}
      - {name: ex_date, data_type: date, description: "The ex-date"}
      - {name: amount, data_type: double, description: "Cash a share"}
      - {name: is_declared, data_type: boolean, description: "Declared, not forecast"}
      - {name: special_amount, data_type: double, description: "The part of it for which options are adjusted"}

  - name: es_contributions
    description: >-
      One row per position of a complete account: its mean loss in the scenarios that make up the account's
      `es`.
    data_tests:
      - grain: {arguments: {columns: [account, symbol, role]}}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: symbol, data_type: varchar, description: "The symbol"}
      - {name: role, data_type: varchar, description: "position, collateral or loan"}
      - {name: underlying, data_type: varchar, description: "Its underlying"}
      - {name: contribution, data_type: double, description: "Dollars. An account's add up to its `es`, and a hedge's is negative"}

  - name: worst_scenarios
    description: >-
      One row per complete account, each of its ten worst scenarios, and underlying: what moved, and what that
      cost.
    data_tests:
      - grain: {arguments: {columns: [account, rank, underlying]}}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: rank, data_type: bigint, description: "1 for its worst scenario"}
      - {name: scenario, data_type: bigint, description: "The scenario, as in `scenario_pnl`"}
      - {name: account_pnl, data_type: double, description: "The whole account's profit"}
      - {name: underlying, data_type: varchar, description: "The underlying"}
      - {name: pnl, data_type: double, description: "Profit on everything held in it"}
      - {name: price_move, data_type: double, description: "Its price at the horizon over today, less 1"}
      - {name: vol_move, data_type: double, description: "The same for its one-month at-the-money volatility, if anyone holds its options"}
      - {name: rate_move_bp, data_type: double, description: "Change of the ten-year zero rate"}

  - name: parameter_alerts
    description: One row per risk factor and thing that a validator should look at in its fit.
    data_tests:
      - grain: {arguments: {columns: [factor, alert]}}
    columns:
      - {name: factor, data_type: varchar, description: "The risk factor"}
      - {name: alert, data_type: varchar, description: "failed_fit, on_a_bound, poor_fit, floor_binds, control_binds, or large_move since the run before"}
      - {name: message, data_type: varchar, description: "What was found"}

  - name: account_events
    description: One row per account and coming [event](events.md) of a stock or an index that it holds.
    data_tests:
      - grain: {arguments: {columns: [account, symbol, date, kind, move]}}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: symbol, data_type: varchar, description: "The stock, or the index of a fund"}
      - {name: date, data_type: date, description: "The event's date. For one that only quotes show, the day before the first session in which it may fall"}
      - {name: kind, data_type: varchar, description: "As in `events`, or implied if only quotes show it"}
      - {name: timing, data_type: varchar, description: "before_open or after_close, if known"}
      - {name: day, data_type: integer, description: "The day of the horizon whose open it moves, 1 or 2. Empty if it is later"}
      - {name: move, data_type: double, description: "The standard deviation of its jump, as a fraction"}
      - {name: size_source, data_type: varchar, description: "given, quotes or history"}

  - name: event_margins
    description: One row per complete account that meets an [event](events.md) inside the horizon.
    data_tests:
      - grain: {arguments: {columns: [account]}}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: total, data_type: double, description: "Its total margin"}
      - {name: total_without_events, data_type: double, description: "The same if no event fell inside the horizon"}
      - {name: added_by_events, data_type: double, description: "The difference"}

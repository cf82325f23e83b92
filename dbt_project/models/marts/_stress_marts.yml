models:
  - name: stress_results
    description: >-
      One row per account and [stress scenario](stress.md), with its profit. An incomplete account has no figures.
    data_tests:
      - grain: {arguments: {columns: [account, scenario]}}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: scenario, data_type: varchar, description: "The scenario's name"}
      - {name: origin, data_type: varchar, description: "`input` for one of yours, or `shipped`"}
      - {name: pnl, data_type: double, description: "Profit of its positions and simulated collateral"}
      - {name: beyond_margin, data_type: double, description: "The loss less `total`, and at least zero"}
      - {name: beyond_assets, data_type: double, description: "The loss less `nav` and `collateral`, and at least zero"}

  - name: stress_positions
    description: One row per position of a complete account and stress scenario. They add up to `stress_results`.
    data_tests:
      - grain: {arguments: {columns: [account, scenario, symbol, role]}}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: scenario, data_type: varchar, description: "The scenario's name"}
      - {name: symbol, data_type: varchar, description: "What is held"}
      - {name: role, data_type: varchar, description: "position, collateral or loan"}
      - {name: underlying, data_type: varchar, description: "The underlying"}
      - {name: pnl, data_type: double, description: "Its profit. Cash, and collateral with a fixed haircut, have none"}

  - name: stress_moves
    description: >-
      One row per stress scenario and held underlying: how it moves, and whether that was given or inferred.
    data_tests:
      - grain: {arguments: {columns: [scenario, underlying]}}
    columns:
      - {name: scenario, data_type: varchar, description: "The scenario's name"}
      - {name: underlying, data_type: varchar, description: "The underlying"}
      - {name: price_pct, data_type: double, description: "The move in its price, in percent"}
      - {name: price_source, data_type: varchar, description: "given or history, or else how it was inferred: follows, beta, assumed_beta, volatility, duration or unmoved"}
      - {name: follows, data_type: varchar, description: "The index or security from which it was inferred"}
      - {name: beta, data_type: double, description: "Its beta to that, or its leverage"}
      - {name: vol_pct, data_type: double, description: "The move in each one-month volatility, in percent of itself. NULL if no option on it is held"}
      - {name: vol_points, data_type: double, description: "The points that are added to each one-month volatility"}
      - {name: vol_source, data_type: varchar, description: "given, history or inferred"}
      - {name: rate_bp, data_type: double, description: "The move in long rates, in basis points"}
      - {name: days, data_type: double, description: "The calendar days that pass"}
      - {name: from_date, data_type: date, description: "The close from which the scenario's moves were taken"}
      - {name: to_date, data_type: date, description: "The close to which they were taken"}

  - name: risk_slides
    description: >-
      One row per complete account, underlying and pair of moves: the profit if that underlying alone moves.
    data_tests:
      - grain: {arguments: {columns: [account, underlying, price_pct, vol_pct]}}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: underlying, data_type: varchar, description: "The underlying"}
      - {name: price_pct, data_type: integer, description: "The move in its price, in percent"}
      - {name: vol_pct, data_type: integer, description: "The move in each one-month volatility, in percent of itself"}
      - {name: pnl, data_type: double, description: "Profit of all that the account holds on it"}

  - name: reverse_stress
    description: >-
      One row per account and direction: the smallest move of the S&P 500, in percent, whose loss exceeds each amount.
      It is 0 if the amount is already below zero, and NULL if no move up to 100% does.
    data_tests:
      - grain: {arguments: {columns: [account, direction]}}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: direction, data_type: varchar, description: "fall or rise"}
      - {name: margin_pct, data_type: double, description: "The move that uses up `total`"}
      - {name: excess_pct, data_type: double, description: "The move that uses up `excess`"}
      - {name: assets_pct, data_type: double, description: "The move that uses up `nav` and `collateral`"}
      - {name: is_complete, data_type: boolean, description: "False if the account has no figures"}

  - name: stress_cover
    description: >-
      One row for cover 1 and one for cover 2: the largest loss beyond margin of one member, and of two, in any scenario.
    data_tests:
      - grain: {arguments: {columns: [cover]}}
    columns:
      - {name: cover, data_type: integer, description: "1 or 2"}
      - {name: scenario, data_type: varchar, description: "The scenario. NULL if none takes any member beyond its margin"}
      - {name: members, data_type: varchar, description: "The members. An account without one is its own"}
      - {name: loss, data_type: double, description: "Their loss beyond margin. NULL if any account is incomplete"}
      - {name: known_loss, data_type: double, description: "The same among the members whose accounts are all complete"}
      - {name: incomplete_accounts, data_type: bigint, description: "Accounts without figures"}

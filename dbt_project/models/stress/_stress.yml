models:
  - name: stress_definitions
    description: >-
      One row per stress scenario, with its shocks, its change in rates, the days that pass and any past dates that it
      replays. It has the user's scenarios, the shipped ones, and the moves that reverse stress tries.
    data_tests:
      - grain: {arguments: {columns: [number]}}

  - name: stress_subjects
    description: >-
      One row per underlying that is held or is followed by one that is, with the index or security that leads it and
      the names by which a stress scenario can target it.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: past_moves
    description: >-
      One row per stress scenario that replays past days and per risk factor, future or implied volatility with a
      history of those days, with its change over them.
    config: {meta: {needs: [stress_rows]}}
    data_tests:
      - grain: {arguments: {columns: [number, factor, is_volatility]}}

  - name: stress_betas
    description: >-
      One row per stock index and underlying that does not follow another, with the beta that carries a shock across.
    data_tests:
      - grain: {arguments: {columns: [symbol, index]}}

  - name: stress_durations
    description: >-
      One row per underlying that is or may be a bond fund or a rate future: its duration, if one is known.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: stress_findings
    description: One row per finding that the duration of an underlying is unknown, or was measured from its history.
    data_tests:
      - grain: {arguments: {columns: [subject]}}

  - name: direct_moves
    description: >-
      One row per stress scenario and underlying, with the moves that the scenario gives it and those that it really
      made on the days replayed. Nothing is inferred yet.
    data_tests:
      - grain: {arguments: {columns: [number, symbol]}}

  - name: market_moves
    description: >-
      One row per stress scenario and underlying, with its own price move or else the one inferred from its beta and
      duration. Funds and futures then follow these moves in `price_moves`.
    data_tests:
      - grain: {arguments: {columns: [number, symbol]}}

  - name: vix_moves
    description: >-
      One row per stress scenario: the ratio by which VIX is multiplied.
    data_tests:
      - grain: {arguments: {columns: [number]}}

  - name: price_moves
    description: >-
      One row per stress scenario and held underlying: the move in its price, and where that came from.
    data_tests:
      - grain: {arguments: {columns: [number, underlying]}}

  - name: volatility_moves
    description: >-
      One row per stress scenario and underlying of a held option: the move in its one-month volatility.
    data_tests:
      - grain: {arguments: {columns: [number, underlying]}}

  - name: slide_points
    description: One row per point of the risk slide, which is a pair of moves in price and in volatility.
    data_tests:
      - grain: {arguments: {columns: [point]}}

  - name: shocked_books
    description: >-
      One row per simulated underlying, with the profit of what is held on it in the stress scenarios, on the risk slide
      and at the valuation points of portfolio margin. A last row, with no underlying, has each account's totals.
    data_tests:
      - grain: {arguments: {columns: [underlying]}}

  - name: account_shocks
    description: >-
      One row per complete account and underlying: its profit on the slide and at the portfolio margin rule's points.
    data_tests:
      - grain: {arguments: {columns: [account, underlying]}}

  - name: account_stresses
    description: One row per account and stress scenario, reverse stress included, with its profit, margin and assets.
    data_tests:
      - grain: {arguments: {columns: [account, number]}}

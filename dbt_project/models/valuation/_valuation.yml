models:
  - name: unit_problems
    description: One row per held symbol whose prices or terms may not be in dollars, or that is a future of unknown terms.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: held_contracts
    description: >-
      One row per symbol that someone holds: what it is, and the problem, if any, that keeps it from being
      valued.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: held_surfaces
    description: >-
      One row per underlying of a held option, with the volatility surface that prices any series without a quote.
    data_tests:
      - grain: {arguments: {columns: [underlying]}}

  - name: surface_smiles
    description: >-
      One row per underlying and time to a held option's expiry: the smile that its surface gives there, with wings
      of our own if no quotes gave it.
    config: {meta: {needs: [held_surfaces]}}
    data_tests:
      - grain: {arguments: {columns: [underlying, years]}}

  - name: held_expiries
    description: >-
      One row per root and expiry that someone holds: its spot, rates, dividends and smile.
    config: {meta: {needs: [held_surfaces]}}
    data_tests:
      - grain: {arguments: {columns: [root, expiry]}}

  - name: option_values
    description: >-
      One row per held option that can be valued: its volatility, price and Greeks per unit of the
      underlying.
    config: {meta: {needs: [held_surfaces]}}
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: contract_values
    description: >-
      One row per symbol that someone holds: its price as quoted, and its Greeks per unit of the underlying.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: falls_to_zero
    description: >-
      One row per held symbol on an affiliated security: its loss per unit if that security falls to zero.
    config: {meta: {needs: [stg_affiliates]}}
    data_tests:
      - grain: {arguments: {columns: [symbol]}}
      - holds:
          name: every_fall_to_zero_is_known
          arguments: {condition: "isfinite(fall)"}

  - name: valued_positions
    description: >-
      One row per account, symbol and role, with its value, its Greeks per unit, and any problem that keeps it from
      being valued.
    data_tests:
      - grain: {arguments: {columns: [account, symbol, role]}}
      - holds:
          name: positions_have_a_value_or_a_problem
          arguments:
            condition: "(problem is null) = coalesce(isfinite(value), false)"
          config: {tags: [production]}

  - name: books
    description: >-
      One row per simulated underlying, in the form that the simulation takes: its volatility model, the contracts held
      on it, and how much of each every account holds.
    data_tests:
      - grain: {arguments: {columns: [underlying]}}

  - name: held_accounts
    description: >-
      One row per account that holds anything, numbered from 0: its value, and the problems of its
      positions.
    data_tests:
      - grain: {arguments: {columns: [account]}}

  - name: account_pnl
    description: >-
      One row per account: its profit and loss in every scenario, or the reason that it is incomplete.
    data_tests:
      - grain: {arguments: {columns: [account]}}

  - name: tail_sizes
    description: >-
      One row with the number of scenarios in the tail of the margin, of the stress charges and of the Pareto fit.
    data_tests:
      - one_row

  - name: contract_marks
    description: >-
      One row per symbol that a broker's statement prices today. Where marks differ it has the highest if any account is
      short, and otherwise the lowest.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: doubtful_percentages
    description: One row per symbol and haircut, cap or floor that is so small that 0.3 may have been written for 30%.
    data_tests:
      - grain: {arguments: {columns: [symbol, term]}}

  - name: exotic_fixings
    description: >-
      One row per exotic option and date on which it observes its underlying, with the close if that date has passed.
    config: {meta: {needs: [input.contracts]}}
    data_tests:
      - grain: {arguments: {columns: [symbol, date]}}

  - name: exotic_values
    description: >-
      One row per held exotic option that can be valued: its terms, price and Greeks per unit of the underlying.
    config: {meta: {needs: [input.contracts]}}
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: held_symbols
    description: >-
      One row per symbol that someone holds: what kind of thing it is, its underlying and its terms.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: contract_numbers
    description: One row per simulated symbol, with the number by which the simulation knows it within its underlying.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: carried_pnl
    description: >-
      One row per account whose stored profits a what-if reuses, so that only the underlyings traded are simulated
      again. It is empty in a run.
    data_tests:
      - grain: {arguments: {columns: [account]}}

  - name: account_tails
    description: >-
      One row per account: the scenarios of its tail, worst first.
    data_tests:
      - grain: {arguments: {columns: [account]}}

  - name: attributions
    description: >-
      One row per underlying that is simulated: what each holding loses in its account's tail, and what moved in
      each account's ten worst scenarios.
    data_tests:
      - grain: {arguments: {columns: [underlying]}}

  - name: world
    description: >-
      One row with what the simulation of every underlying shares: the seed, the horizon, the volatility settings and
      the model of the Treasury curve.
    data_tests:
      - one_row

models:
  - name: shortfalls
    description: >-
      One row per complete account: empirical value at risk and expected shortfall.
    data_tests:
      - grain: {arguments: {columns: [account]}}
      - holds:
          name: shortfall_is_at_least_var
          arguments:
            condition: "es >= var - 1e-9 * abs(var)"

  - name: tail_fits
    description: >-
      One row per complete account: a generalized Pareto tail fitted to its worst losses, as excesses over
      the next worst, and the shortfall of that tail.
    data_tests:
      - grain: {arguments: {columns: [account]}}

  - name: base_charges
    description: >-
      One row per complete account.
    data_tests:
      - grain: {arguments: {columns: [account]}}

  - name: stress_shortfalls
    description: >-
      One row per complete account and stress case: its shortfall.
    data_tests:
      - grain: {arguments: {columns: [account, name]}}

  - name: method_charges
    description: >-
      One row per complete account: every charge but the add-ons.
    data_tests:
      - grain: {arguments: {columns: [account]}}

  - name: charge_findings
    description: >-
      One row per finding about the charges: a charge that reaches no account, or a liquidity that is
      assumed.
    data_tests:
      - grain: {arguments: {columns: [check_name, subject, message]}}

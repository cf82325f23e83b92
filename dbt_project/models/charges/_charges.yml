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

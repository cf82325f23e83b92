macros:
  - name: create_analyst_macros
    description: |
      Stores four SQL macros in the warehouse. `pnl` is a list of profits, and `level` is a fraction such as 0.99.

      - `tail_of(pnl, level)` is the worst `1 - level` of the list, worst first.
      - `shortfall(pnl, level)` is the mean loss in that tail.
      - `value_at_risk(pnl, level)` is the least loss in that tail.
      - `pnl_of(accounts)` is the combined profit of a list of accounts in each scenario.

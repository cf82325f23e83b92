models:
  - name: column_summary
    description: >-
      One row per required column whose cells may be blank, in each input table that has rows: how many are
      filled.
    data_tests:
      - grain: {arguments: {columns: [subject]}}

  - name: run_summary
    description: >-
      One row: whether the as-of date can be margined at all.
    data_tests:
      - one_row

  - name: price_summary
    description: >-
      One row per security: the faults in its prices.
    data_tests:
      - grain: {arguments: {columns: [subject]}}

  - name: duplicate_summary
    description: >-
      One row per input table and subject that has more than one row for a day: how often they agree and
      disagree.
    data_tests:
      - grain: {arguments: {columns: [input_table, subject]}}

  - name: quality_gate
    description: >-
      One row per finding of the Great Expectations checks, and one for each check that found nothing.
    data_tests:
      - grain: {arguments: {columns: [check_name, subject, message]}}
      - holds:
          name: gate_found_nothing_fatal
          arguments:
            condition: "severity <> 'fatal'"
          config: {tags: [production]}

  - name: input_findings
    description: >-
      One row per finding about input that was left out or not applied.
    data_tests:
      - grain: {arguments: {columns: [check_name, subject, date, message]}}

  - name: grid_summary
    description: >-
      One row per liquidity class that is defined or that a user's grid names, and one for the lowest class:
      the fault, if any, that would leave a position without a liquidation cost or a user's cell unused.
    data_tests:
      - grain: {arguments: {columns: [subject]}}

models:
  - name: data_quality
    description: One row per finding, the gravest and those that touch a held symbol first.
    data_tests:
      - grain: {arguments: {columns: [check_name, subject, date, message]}}
    columns:
      - {name: check_name, data_type: varchar, description: "The check"}
      - {name: severity, data_type: varchar, description: "error (an account is incomplete), warning or info"}
      - {name: subject, data_type: varchar, description: "The symbol, account or file; `run` for the whole run"}
      - {name: date, data_type: date, description: "The day concerned"}
      - {name: message, data_type: varchar, description: "What was found, and what to do"}
      - {name: is_held, data_type: boolean, description: "False if the subject is a symbol that nothing held rests on"}
      - {name: rank, data_type: bigint, description: "1 for the finding to look at first"}
      - {name: weight, data_type: double, description: "The share of the series' variance, days or quotes in doubt"}
      - {name: fix_table, data_type: varchar, description: "The input table in which rows would settle it"}
      - {name: fix_rows, data_type: varchar, description: "Those rows, as lines of CSV"}

  - name: price_changes
    description: >-
      One row per symbol and date that has a price edit: its values before and after, and the reason.
    data_tests:
      - grain: {arguments: {columns: [symbol, date]}}
    columns:
      - {name: symbol, data_type: varchar, description: "The security"}
      - {name: date, data_type: date, description: "The day edited"}
      - {name: action, data_type: varchar, description: "replace, drop or drop_return"}
      - {name: is_matched, data_type: boolean, description: "False if `prices` has no such row, so nothing changed"}
      - {name: close_before, data_type: double, description: "The close as given"}
      - {name: close_after, data_type: double, description: "The close as used; NULL if dropped"}
      - {name: adj_close_before, data_type: double, description: "The adjusted close as given"}
      - {name: adj_close_after, data_type: double, description: "The adjusted close as used"}
      - {name: reason, data_type: varchar, description: "The user's reason"}
      - {name: place, data_type: varchar, description: "The edit's file and row"}

models:
  - name: data_quality
    description: >-
      One row per finding, the gravest and those that touch a held symbol first.
    data_tests:
      - grain: {arguments: {columns: [check_name, subject, date, message]}}
    columns:
      - {name: check_name, data_type: varchar, description: "The check"}
      - {name: severity, data_type: varchar, description: "error (an account is incomplete), warning or info"}
      - {name: subject, data_type: varchar, description: "The symbol, account or file; `run` for the whole run"}
      - {name: date, data_type: date, description: "The day concerned"}
      - {name: message, data_type: varchar, description: "What was found, and what to do"}
      - {name: is_held, data_type: boolean, description: "False if the subject is a symbol that nobody holds"}

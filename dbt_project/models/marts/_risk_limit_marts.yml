models:
  - name: limit_usage
    description: One row per limit of the input table `limits`, with how near its measure is to it.
    config: {meta: {needs: [input.limits]}}
    data_tests:
      - grain: {arguments: {columns: [place]}}
    columns: &columns
      - {name: account, data_type: varchar, description: "The account, if the limit is on one"}
      - {name: member, data_type: varchar, description: "The member, if the limit is on one"}
      - {name: measure, data_type: varchar, description: "What is limited: one of the [measures](alerts.md#measures)"}
      - {name: value, data_type: double, description: "The measure today, in dollars"}
      - {name: minimum, data_type: double, description: "The least that it may be"}
      - {name: maximum, data_type: double, description: "The most that it may be"}
      - {name: headroom, data_type: double, description: "Dollars to the nearer bound. Below zero is a breach"}
      - {name: used, data_type: double, description: "A positive `value` as a share of the maximum, or a negative one of the minimum, if that bound has the same sign"}
      - {name: status, data_type: varchar, description: "`ok`, `breached`, or `unchecked` if the measure is unknown"}
      - {name: reason, data_type: varchar, description: "Why the measure is unknown"}
      - {name: place, data_type: varchar, description: "The limit's file and row"}

  - name: limit_breaches
    description: >-
      One row per limit that is breached or could not be checked: the rows of `limit_usage` that are not `ok`.
    config: {meta: {needs: [input.limits]}}
    data_tests:
      - grain: {arguments: {columns: [place]}}
    columns: *columns

models:
  - name: limit_measures
    description: >-
      One row per limit in the input: today's value of the measure that it bounds, or the reason that this is unknown.
    config: {meta: {needs: [input.limits]}}
    data_tests:
      - grain: {arguments: {columns: [place]}}

models:
  - name: past_events
    description: >-
      One row per symbol, kind of event and past trading day that such an event moved, with its squared return.
    config: {meta: {needs: [stg_events]}}
    data_tests:
      - grain: {arguments: {columns: [symbol, kind, age]}}

  - name: event_sizes
    description: >-
      One row per symbol and kind of event: the variance of its jump, from history.
    config: {meta: {needs: [stg_events]}}
    data_tests:
      - grain: {arguments: {columns: [symbol, kind]}}

  - name: event_days
    description: >-
      One row per stock and past day with an event, with the scale that shrinks its return to an ordinary day's.
    config: {meta: {needs: [stg_events]}}
    data_tests:
      - grain: {arguments: {columns: [factor, age]}}

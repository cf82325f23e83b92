models:
  - name: fallback_findings
    description: >-
      One row per warning that something held is valued or simulated on an assumption, for want of data. It gathers the
      six models that end in `_fallbacks`.
    data_tests:
      - grain: {arguments: {columns: [check_name, subject, message]}}

  - name: factor_fallbacks
    description: One row per warning that a risk factor of something held lacks the history for its usual model.
    data_tests:
      - grain: {arguments: {columns: [check_name, subject, message]}}

  - name: mark_fallbacks
    description: One row per underlying with options or futures whose price is far from the broker's mark.
    config: {meta: {needs: [contract_marks]}}
    data_tests:
      - grain: {arguments: {columns: [subject]}}

  - name: event_fallbacks
    description: >-
      One row per warning of an event that only option quotes show, and one for the held stocks that have neither
      earnings dates nor short-dated quotes.
    data_tests:
      - grain: {arguments: {columns: [check_name, subject]}}

  - name: option_fallbacks
    description: >-
      One row per warning that held options lack a quote, a dividend yield or a current curve, or lie far from their
      quotes.
    config: {meta: {needs: [held_surfaces]}}
    data_tests:
      - grain: {arguments: {columns: [check_name, subject, message]}}

  - name: future_fallbacks
    description: >-
      One row per warning about the settlement or the history of a future that is held, or that underlies a held option.
    data_tests:
      - grain: {arguments: {columns: [check_name, subject, message]}}

  - name: treasury_fallbacks
    description: >-
      One row per warning that held Treasuries lack a price or the curve's history, or lie far from the curve.
    config: {meta: {needs: [input.treasuries]}}
    data_tests:
      - grain: {arguments: {columns: [check_name, subject, message]}}

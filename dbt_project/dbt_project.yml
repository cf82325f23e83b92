name: tailhouse
config-version: 2
profile: tailhouse

flags:
  send_anonymous_usage_stats: false

seeds:
  +schema: seeds

# Each layer has a schema of its own. The results and the settings lie in `main`, where a plain client looks first.
models:
  tailhouse:
    +materialized: table
    staging:
      +schema: staging
      +materialized: view
      settings:
        +schema: main
    market:
      +schema: market
    quality:
      +schema: quality
    calibration:
      +schema: calibration
      # The hook makes every later model depend on the gate, and refuse to be built around it.
      +pre-hook: &gate "{{ require_gate() }}"
    scenarios:
      +schema: scenarios
      +pre-hook: *gate
    valuation:
      +schema: valuation
      +pre-hook: *gate
    charges:
      +schema: charges
      +pre-hook: *gate
    stress:
      +schema: stress
      +pre-hook: *gate
    portfolio_margin:
      +schema: portfolio_margin
      +pre-hook: *gate
    limits:
      +schema: limits
      +pre-hook: *gate
    marts:
      +pre-hook: *gate
      +contract:
        enforced: true

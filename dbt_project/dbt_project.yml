name: tailhouse
config-version: 2
profile: tailhouse

flags:
  send_anonymous_usage_stats: false

models:
  tailhouse:
    +materialized: table
    staging:
      +materialized: view
    # The hook makes every later model depend on the gate, and refuse to be built around it.
    calibration: &gated
      +pre-hook: "{{ require_gate() }}"
    scenarios: *gated
    valuation: *gated
    charges: *gated
    marts:
      <<: *gated
      +contract:
        enforced: true

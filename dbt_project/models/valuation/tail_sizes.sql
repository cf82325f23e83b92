-- One row: how many scenarios lie in each tail, rounded down and at least one. The tolerance is there because
-- 10,000 * (1 - 0.99) is not exactly 100 in floating point.
select
    scenarios,
    cast(greatest(floor(scenarios * (1 - confidence) + 1e-6), 1) as bigint) as tail_count,
    cast(greatest(floor(scenarios * (1 - stress_confidence) + 1e-6), 1) as bigint) as stress_count,
    cast(greatest(floor(scenarios * evt_share + 1e-6), 1) as bigint) as evt_count
from {{ ref('settings') }}

-- One row: how many scenarios lie in each tail.
select
    scenarios,
    {{ tail_count('scenarios', '1 - confidence') }} as tail_count,
    {{ tail_count('scenarios', '1 - stress_confidence') }} as stress_count,
    {{ tail_count('scenarios', 'evt_share') }} as evt_count
from {{ ref('settings') }}

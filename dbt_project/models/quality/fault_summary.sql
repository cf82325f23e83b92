-- One row per table of market data and symbol with rows that could not be read. Nobody holds such a symbol, or the
-- reader would have stopped.
select
    input_table,
    {{ option_root('set_aside.subject') }} as subject,
    count(*) as faults,
    arg_min({{ place('set_aside') }} || ': ' || reason, (source_file, source_row)) as fault
from {{ source('input', 'set_aside') }} as set_aside
where set_aside.subject is not null
group by all

-- One row per limit, the gravest first. A limit whose measure is unknown is unchecked, and so never passes.
select
    account,
    member,
    measure,
    value,
    minimum,
    maximum,
    least(maximum - value, value - minimum) as headroom,
    case
        when value >= 0 and maximum > 0 then value / maximum
        when value <= 0 and minimum < 0 then abs(value / minimum)
    end as used,
    case when value is null then 'unchecked' when headroom < 0 then 'breached' else 'ok' end as status,
    why_unknown as reason,
    place
from {{ ref('limit_measures') }}
order by list_position(['breached', 'unchecked', 'ok'], status) asc, used desc nulls last, number asc

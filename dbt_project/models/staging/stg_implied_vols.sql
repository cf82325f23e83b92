-- One row per symbol, date, tenor and call delta. The volatility is NULL where rows disagree.
with vols as not materialized (
    select given.*, {{ has_repeats('given.symbol', 'implied_vols', ['tenor', 'delta']) }} as has_repeats
    from {{ source('input', 'implied_vols') }} as given cross join {{ ref('settings') }} as settings
    where {{ is_known('given.date') }} and given.vol > 0
)

select symbol, date, tenor, delta, vol, 1 as copies from vols where not has_repeats
union all
select symbol, date, tenor, delta, if(min(vol) = max(vol), min(vol), null) as vol, count(*) as copies
from vols
where has_repeats
group by all

-- One row per symbol, date, tenor and call delta. The volatility is NULL where rows disagree.
with vols as (select * from {{ source('input', 'implied_vols') }}),

settings as (select * from {{ ref('settings') }})

select
    vols.symbol,
    vols.date,
    vols.tenor,
    vols.delta,
    if(count(distinct vols.vol) = 1, min(vols.vol), null) as vol,
    count(*) as copies
from vols cross join settings
where vols.date <= settings.as_of and vols.vol > 0
group by all

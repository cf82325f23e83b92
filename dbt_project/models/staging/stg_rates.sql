-- One row per date, kind and tenor, with Treasury par yields as the kind `treasury`. Rates are fractions, and
-- NULL where rows disagree.
with rates as (select * from {{ source('input', 'rates') }}),

yields as (select * from {{ source('input', 'treasury_yields') }}),

settings as (select * from {{ ref('settings') }}),

quoted as (
    select 'rates' as input_table, date, kind, tenor, rate_pct from rates
    union all
    select 'treasury_yields' as input_table, date, 'treasury' as kind, tenor, yield_pct from yields
)

select
    quoted.input_table,
    quoted.date,
    quoted.kind,
    quoted.tenor,
    if(count(distinct quoted.rate_pct) = 1, min(quoted.rate_pct) / 100, null) as rate,
    count(*) as copies
from quoted cross join settings
where quoted.date <= settings.as_of and quoted.rate_pct is not null
group by all

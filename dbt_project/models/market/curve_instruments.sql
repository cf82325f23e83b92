-- One row per maturity on the discount curve. The curve is the latest in `rates`, else the latest Treasury
-- curve; one that is current comes before one that is stale. Deposits serve to 3 months and futures to 2 years,
-- where swaps or futures go further.
with rates as (select * from {{ ref('stg_rates') }} where rate is not null),

calendar as (select * from {{ ref('calendar') }}),

settings as (select * from {{ ref('settings') }}),

chosen as (
    select rates.input_table, max(rates.date) as date, max(rates.date) < min(calendar.date) as is_stale
    from rates cross join settings
    inner join calendar on calendar.age = settings.stale_days - 1
    group by all
    order by is_stale asc, if(is_stale, max(rates.date), null) desc, rates.input_table asc
    limit 1
),

dated as (
    select
        rates.* exclude (copies),
        chosen.is_stale,
        if(rates.kind = 'future', try_cast(rates.tenor as date), settings.as_of) as starts,
        {{ after_tenor('starts', "if(rates.kind = 'future', '3M', rates.tenor)") }} as matures
    from rates cross join settings
    inner join chosen on rates.input_table = chosen.input_table and rates.date = chosen.date
    where starts >= settings.as_of
),

kept as (
    select dated.*
    from dated cross join settings
    qualify case dated.kind
        when 'deposit' then dated.matures <= settings.as_of + 93 or bool_and(dated.kind = 'deposit') over ()
        when 'future' then dated.starts <= settings.as_of + 731 or not bool_or(dated.kind = 'swap') over ()
        else true
    end
)

select * from kept
qualify row_number() over (partition by matures order by kind, tenor) = 1

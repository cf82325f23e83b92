-- One row per futures product, tenor of a curve or symbol with implied volatilities: its steps that no market makes.
-- Those are a threefold price or volatility, and two points in a rate, from one day to the next. And its longest flat
-- stretch: a Treasury's yield may rest six times as long as a price, and an overnight rate for ever.
with series as (
    select 'futures_prices' as input_table, product as subject, cast(expiry as text) as part, date, settle as value
    from {{ ref('stg_futures_prices') }}
    union all
    select 'implied_vols' as input_table, symbol, tenor || delta as part, date, vol from {{ ref('stg_implied_vols') }}
    union all
    select input_table, tenor, kind, date, 100 * rate as value from {{ ref('stg_rates') }}
),

calendar as (select * from {{ ref('calendar') }}),

settings as (select * from {{ ref('settings') }}),

-- Of each series, the first step and those that stand out.
steps as (
    select
        series.*,
        series.date not in (select known.date from calendar as known)
        and series.input_table in ('futures_prices', 'implied_vols') as is_closed,
        row_number() over days as number,
        lag(series.value) over days as previous,
        series.date - lag(series.date) over days < 7 and if(
            series.input_table in ('rates', 'treasury_yields'),
            abs(series.value - previous) > 2,
            least(series.value, previous) > 0 and greatest(series.value, previous) > 3 * least(series.value, previous)
        ) as is_jump
    from series
    where series.value is not null and series.date > (select min(known.date) from calendar as known)
    window days as (partition by series.input_table, series.subject, series.part order by series.date)
    qualify number = 1 or is_closed or is_jump or series.value = previous
),

stretches as (
    select *, number - row_number() over (partition by input_table, subject, part order by date) as stretch
    from steps
    where value = previous and input_table <> 'rates'
),

flat as (
    select
        stretches.input_table,
        stretches.subject,
        stretches.part,
        stretches.stretch,
        count(*) as days,
        max(stretches.date) as last_date
    from stretches cross join settings
    group by all
    having count(*) >= if(stretches.input_table = 'treasury_yields', 6, 1) * min(settings.repeated_days)
),

longest as (
    select input_table, subject, max(days) as flat_days, arg_max(last_date, (days, last_date)) as flat_to
    from flat
    group by all
)

select
    input_table,
    subject,
    count(*) filter (is_jump) as jumps,
    min(date) filter (is_jump) as date,
    arg_min(previous, (date, part)) filter (is_jump) as previous,
    arg_min(value, (date, part)) filter (is_jump) as value,
    count(distinct date) filter (is_closed) as closed_days,
    max(date) filter (is_closed) as closed_date,
    longest.flat_days,
    longest.flat_to
from steps left join longest using (input_table, subject)
group by all

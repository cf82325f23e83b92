-- One row per pivot and business day: the implied volatility at 1 month, 3 months or 1 year and a call delta of
-- 0.25, 0.5 or 0.75. It comes from implied_vols, or from quotes by a Gaussian kernel in delta and log tenor,
-- whichever has more days. The S&P 500 group has a model of its own, unless a setting says otherwise.
with vols as not materialized (select * from {{ ref('stg_implied_vols') }} where vol is not null),

quotes as (select * from {{ ref('measured_quotes') }} where implied_vol > 0),

securities as (
    select * from {{ ref('securities') }} where {{ may_have_pivots('index') }}
),

calendar as (select * from {{ ref('calendar') }}),

settings as (select * from {{ ref('settings') }}),

pivots as (
    select
        tenors.tenor,
        tenors.years,
        deltas.delta,
        cast(row_number() over (order by tenors.years, deltas.delta) - 1 as int) as number
    from (values ('1M', 1 / 12), ('3M', 0.25), ('1Y', 1)) as tenors (tenor, years)
    cross join (values (0.25), (0.5), (0.75)) as deltas (delta)
),

weighted as (
    select
        quotes.underlying,
        quotes.date,
        pivots.number,
        quotes.implied_vol,
        exp(
            -0.5 * ((quotes.call_delta - pivots.delta) / settings.pivot_delta_width) ** 2
            - 0.5 * (ln({{ years('quotes.days') }} / pivots.years) / settings.pivot_tenor_width) ** 2
        ) as weight
    from quotes cross join pivots cross join settings
    inner join securities on quotes.underlying = securities.symbol
),

from_quotes as (
    select underlying, date, number, {{ fixed_sum('weight * implied_vol') }} / {{ fixed_sum('weight') }} as vol
    from weighted
    where weight > 0
    group by all
),

candidates as not materialized (
    select *, 'quotes' as source from from_quotes
    union all
    select vols.symbol, vols.date, pivots.number, vols.vol, 'implied_vols' as source
    from vols inner join pivots on vols.tenor = pivots.tenor and vols.delta = pivots.delta
),

sources as (
    select candidates.underlying, candidates.source
    from candidates cross join settings
    inner join securities on candidates.underlying = securities.symbol
    group by candidates.underlying, candidates.source
    having count(distinct candidates.date) > min(settings.min_returns)
    qualify row_number() over (
        partition by candidates.underlying order by count(distinct candidates.date) desc, candidates.source asc
    ) = 1
),

factors as (
    select
        sources.*,
        pivots.number,
        concat_ws(':', sources.underlying, pivots.tenor, cast(pivots.delta as double)) as factor
    from sources cross join pivots
)

select factors.factor, candidates.*, calendar.age
from candidates
inner join factors using (underlying, source, number)
inner join calendar on candidates.date = calendar.date

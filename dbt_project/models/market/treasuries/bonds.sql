-- One row per Treasury that has yet to mature: its payments, and its value per dollar of face value. With a current
-- price it takes its spread to the curve from that. Without one it takes the fit's errors at its maturity.
with periods as (select * from {{ ref('treasury_periods') }}),

prices as (select * from {{ ref('treasury_prices') }}),

curve as (select * from {{ ref('treasury_curve') }}),

settings as (select * from {{ ref('settings') }}),

running as (
    select
        periods.symbol,
        periods.maturity,
        periods.periods_left + (periods.paid - settings.as_of) / (periods.paid - periods.since) as periods_to_maturity,
        {{ accrued('periods', 'settings.as_of') }} as accrued
    from periods inner join settings on periods.since <= settings.as_of and periods.paid > settings.as_of
),

scheduled as (
    select
        running.*,
        list_sort(list(struct_pack(
            years := {{ years('periods.paid - settings.as_of') }},
            periods := running.periods_to_maturity - periods.periods_left,
            amount := periods.amount
        ))) as payments
    from running cross join settings
    inner join periods on running.symbol = periods.symbol and settings.as_of < periods.paid
    where periods.amount > 0
    group by all
),

latest as (
    select
        prices.symbol,
        arg_max(prices.price, prices.date) as price,
        min(prices.age) filter (prices.price is not null) as price_age,
        bool_or(prices.is_conflict and prices.age = 0) as has_two_prices
    from prices inner join settings on prices.age < settings.stale_days
    group by all
),

points as (select unnest(maturities) as maturity, unnest(errors) as error from curve where is_current),

errors as (select maturity, list_avg(list_sort(list(error))) as error from points group by all),

placed as (
    select
        scheduled.*,
        latest.* exclude (symbol),
        coalesce(
            shorter.error + (longer.error - shorter.error)
            * (scheduled.maturity - shorter.maturity) / (longer.maturity - shorter.maturity),
            shorter.error,
            longer.error
        ) as usual_spread
    from scheduled
    left join latest on scheduled.symbol = latest.symbol
    asof left join errors as shorter on scheduled.maturity >= shorter.maturity
    asof left join errors as longer on scheduled.maturity < longer.maturity
),

measured as (
    select
        placed.* exclude (periods_to_maturity, price, price_age),
        case when placed.price_age = 0 then 'close' when placed.price_age > 0 then 'stale_close' else 'curve' end
            as price_source,
        bond_measures(
            placed.payments, curve.factors, settings.curve_decay, (placed.price + placed.accrued) / 100,
            placed.usual_spread
        ) as measures
    from placed cross join curve cross join settings
),

opened as (select * exclude (measures), unnest(measures) from measured)

select
    * exclude (has_two_prices),
    case
        when has_two_prices then format('{} has two different prices for today. Keep the right one.', symbol)
        when price is null
            then format('{} has no current price or curve. Add one to prices or treasury_yields.', symbol)
        when spread is null or dv01 is null
            then format('The price of {} implies no sound yield. Give it per 100 of face value.', symbol)
    end as problem
from opened

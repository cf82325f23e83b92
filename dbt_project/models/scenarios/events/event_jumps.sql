-- One row per risk factor that an event moves inside the horizon: its jumps. An event without a timing gives one in
-- each of its sessions. An index's jump adds to that day's own shock, so it is only as large as brings the day up to
-- the variance of both. The S&P 500's also moves every other security by its beta, and counts toward what that one's
-- own quotes imply. Any other jump also moves a fund that follows its subject, by its leverage.
with events as (select * from {{ ref('sized_events') }} where day is not null),

subjects as (select * from {{ ref('event_subjects') }}),

securities as (select * from {{ ref('securities') }}),

factors as (select * from {{ ref('factor_models') }}),

settings as (select * from {{ ref('settings') }}),

sessions as (
    select subject, kind, variance, unnest(list_distinct([day, last_day])) as day from events
),

days as (
    select
        sessions.subject,
        sessions.day,
        subjects.is_stock,
        subjects.leader,
        subjects.usual.simulated as usual,
        {{ fixed_sum("if(sessions.kind = 'implied', 0, sessions.variance)") }} as dated,
        {{ fixed_sum("if(sessions.kind = 'implied', sessions.variance, 0)") }} as implied
    from sessions inner join subjects on sessions.subject = subjects.subject
    group by all
),

by_beta as (
    select
        securities.symbol as factor,
        days.*,
        if(
            len(own.loading.driver_scores) * len(market.loading.driver_scores) > 0,
            own.loading.correlation * market.loading.correlation
            * list_dot_product(own.loading.driver_scores, market.loading.driver_scores),
            coalesce(own.market_correlation, own.correlation)
        ) * sqrt({{ floored_variance('own') }} / days.usual) as beta
    from days
    inner join factors as market on days.leader = market.factor and days.subject = 'SPX'
    inner join securities on coalesce(securities.index, '') <> 'SPX'
    inner join factors as own on securities.symbol = own.factor
),

members as (
    select symbol, coalesce(index, symbol) as subject, 1 as beta from securities
    union all
    select funds.symbol, coalesce(followed.index, followed.symbol) as subject, coalesce(funds.leverage, 1) as beta
    from securities as funds inner join securities as followed on funds.follows = followed.symbol
    where
        (funds.kind = 'etf' or funds.leverage is not null)
        and subject not in ('SPX', coalesce(funds.index, funds.symbol))
),

reached as (
    select * exclude (dated, implied), dated + implied as variance from by_beta
    union all by name
    select
        members.symbol as factor,
        days.* exclude (dated, implied),
        members.beta,
        days.dated + greatest(days.implied - coalesce(by_beta.beta ** 2 * (by_beta.dated + by_beta.implied), 0), 0)
            as variance
    from days
    inner join members on days.subject = members.subject
    left join by_beta on days.leader = by_beta.factor and days.day = by_beta.day
)

select
    reached.factor,
    list(
        struct_pack(
            subject := reached.subject,
            day := reached.day,
            size := reached.beta * if(
                reached.is_stock, sqrt(reached.variance), sqrt(reached.usual + reached.variance) - sqrt(reached.usual)
            ),
            degrees := settings.event_degrees,
            correlation := settings.event_correlation,
            driver := if(reached.is_stock, null, leaders.loading)
        )
        order by reached.subject, reached.day
    ) as jumps
from reached cross join settings
inner join factors as leaders on reached.leader = leaders.factor
where reached.beta * reached.variance <> 0
group by all

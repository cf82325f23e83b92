-- One row per variance future that can be valued, in variance points: 10,000 * 252 / its days, times SPX's squared
-- returns since its start plus the variance replicated to its expiry. Without a chain the surface is flat at VIX,
-- or else at SPX's floored forecast.
with contracts as (select * from {{ ref('stg_contracts') }} where kind = 'variance_future' and missing_terms is null),

returns as (select * from {{ ref('security_returns') }} where factor = 'SPX' and gap = 1),

factors as (select * from {{ ref('factor_models') }} where factor = 'SPX'),

sp500 as (select * from {{ ref('sp500_volatility') }}),

horizon as (select * from {{ ref('horizon') }}),

realized as (
    select
        contracts.symbol,
        contracts.multiplier,
        contracts.start,
        contracts.expiry,
        coalesce(contracts.settles_at = 'open', false) as settles_at_open,
        count(returns.date) as days_seen,
        coalesce({{ fixed_sum('returns.log_return ** 2') }}, 0) as realized
    from contracts
    left join returns on contracts.start < returns.date and contracts.expiry >= returns.date
    where contracts.underlying = 'SPX'
    group by all
),

dated as (
    select
        realized.*,
        {{ time_to_expiry('realized') }},
        least(realized.expiry, horizon.as_of) as last_fixed,
        business_days(realized.start, realized.expiry + 7) as dates
    from realized cross join horizon
    where realized.start between horizon.as_of - 3650 and horizon.as_of and realized.expiry < horizon.as_of + 3650
),

timed as (
    select
        *,
        len(list_filter(dates, lambda day: day > start and day <= expiry)) as days,
        len(list_filter(dates, lambda day: day > start and day <= last_fixed)) as days_past
    from dated
),

surfaced as (
    select
        timed.* exclude (dates),
        1e4 * 252 / timed.days as points,
        coalesce(sp500.vix, {{ annual_vol(floored_variance('factors')) }})
            as flat_vol,
        coalesce(sp500.slices, {{ flat_surface('flat_vol') }}) as surface,
        greatest(timed.years, 1e-12) as years_left
    from timed cross join sp500 cross join factors
    where timed.days_seen = timed.days_past and timed.days > 0
),

replicated as (select *, total_variance(smile_at(surface, years_left), years_left) as remainder from surfaced)

select
    symbol, multiplier, expiry, settles_at_open, years, expiry_day, points, surface, realized, remainder,
    points * (realized + remainder) as spot,
    points * 2 * sqrt(remainder * years_left) / 100 as vega
from replicated

-- One row per risk factor: a security, its overnight return, a synthetic future, a pivot or a factor of the Treasury
-- curve, with the law of its shocks. Synthetic futures on VIX are skewed. The curve's factors exist even without a
-- history, so that rate risk is never zero.
with calendar as (select * from {{ ref('calendar') }}),

settings as (select * from {{ ref('settings') }}),

bond_days_behind as (
    select count(*) as days
    from calendar
    where not is_bond_holiday and age >= 0 and age < (select min(steps.age) from {{ ref('curve_steps') }} as steps)
),

products as (
    select
        futures.product,
        bool_or(futures.underlying = 'VIX') as is_on_vix,
        min(if(indices.symbol is null, 'commodity', coalesce(indices.asset_class, 'equity'))) as asset_class
    from {{ ref('futures_products') }} as futures
    left join {{ ref('stg_securities') }} as indices on futures.underlying = indices.symbol and indices.kind = 'index'
    group by all
),

factors as (
    select
        symbol as factor, kind, price_age, asset_class, index, proxy, proxy_correlation, volatility, leverage,
        if(kind = 'etf' or leverage is not null, follows, null) as follows,
        opposes_market
    from {{ ref('securities') }}
    union all by name
    select series.*, 'future' as kind, products.is_on_vix, products.asset_class
    from {{ ref('synthetic_series') }} as series inner join products on series.product = products.product
    union all by name
    select factor, 'pivot' as kind, min(age) as price_age from {{ ref('pivot_history') }} group by all
    union all by name
    select factor, 'overnight' as kind, min(age) as price_age
    from {{ ref('overnight_returns') }}
    group by all
    union all by name
    select
        names.factor,
        'rate' as kind,
        bond_days_behind.days as price_age,
        (settings.default_rate_vols_bp[names.number] / 10000) ** 2 as default_variance,
        (settings.min_rate_vols_bp[names.number] / 10000) ** 2 as least_variance
    from {{ curve_factors() }} as names cross join bond_days_behind cross join settings
    union all by name
    select factor, 'future' as kind, min(age) as price_age from {{ ref('energy_steps') }} group by all
)

select
    factors.*,
    case
        when factors.kind = 'pivot' then 'pivot'
        when settings.shock_law = 'nrig' and factors.is_on_vix then 'asymmetric_nrig'
        else settings.shock_law
    end as law,
    -- Implied volatilities and the curve are always calibrated daily.
    if(factors.kind in ('pivot', 'rate'), 0, month_end.age) as first_age
from factors cross join settings cross join {{ ref('calibration_end') }} as month_end

-- One row per underlying whose move a stress test needs: those that are held, what they follow, and the stock indices
-- with their funds and futures, from which a shock carries over. A fund or a future follows its `leader`. `series` is
-- its history. One that is said to follow or track something unknown follows nothing, and goes by its own beta.
with underlyings as (select * from {{ ref('priced_underlyings') }}),

described as (select * from {{ ref('stg_securities') }}),

held as (select distinct underlying as symbol from {{ ref('valued_positions') }} where is_simulated),

ranks as (
    select futures.symbol, steps.factor
    from {{ ref('futures') }} as futures
    inner join {{ ref('synthetic_steps') }} as steps
        on futures.product = steps.product and futures.expiry = steps.expiry and futures.price_date = steps.date
    where futures.model <> 'generic'
),

-- An index or its fund can be shocked, and followed, without having prices.
everything as (
    select * from underlyings
    union all by name
    select described.*
    from described left join underlyings on described.symbol = underlyings.symbol
    where underlyings.symbol is null
),

led as (
    select
        everything.*,
        held.symbol is not null as is_held,
        coalesce(
            followed.symbol,
            tracked.symbol,
            if(everything.model = 'generic', everything.factor, null),
            everything.symbol
        ) as leader,
        coalesce(followed.asset_class = 'volatility', false) as follows_volatility,
        if(follows_volatility, coalesce(followed.leverage, 1), 1) as followed_leverage
    from everything left join held on everything.symbol = held.symbol
    left join everything as followed on everything.follows = followed.symbol
    left join everything as tracked on everything.index = tracked.symbol
),

wanted as (
    select distinct unnest([symbol, leader]) as symbol from led
    where is_held or symbol in ('SPX', 'VIX') or kind = 'index' or index is not null
)

select
    led.symbol,
    led.is_held,
    led.kind,
    led.leader,
    coalesce(led.leverage, 1) * led.followed_leverage as leverage,
    case
        when led.model = 'variance' then 'variance'
        when
            led.asset_class = 'volatility' or led.model = 'volatility_index' or led.sub_portfolio = 'VIX'
            or led.follows_volatility
            then 'volatility'
        else coalesce(led.asset_class, 'equity')
    end as asset_class,
    led.is_single_stock,
    led.spot,
    led.years,
    coalesce(led.expiry_day = 0, false) as has_settled,
    led.model = 'generic' as has_carry,
    led.duration_years as given_duration,
    coalesce(led.sub_portfolio, led.symbol) as product,
    led.usual_liquidity_class is not null as is_in_seed,
    coalesce(led.liquidity_class in ('treasury_etf', 'credit_etf') and not is_in_seed, false) as is_in_bond_class,
    coalesce(ranks.factor, if(led.model in ('volatility_index', 'variance'), null, led.factor)) as series,
    series.difference_scale / abs(led.spot) as difference_scale,
    [
        [{{ target_key('led.symbol') }}],
        if(
            led.kind = 'future',
            [{{ future_root('led.symbol') }}, if(led.sub_portfolio like '/%', led.sub_portfolio[2:], null)],
            []
        ),
        [{{ target_key('led.sector') }}],
        [{{ target_key('coalesce(led.liquidity_class, classes.liquidity_class, led.usual_liquidity_class)') }}],
        [upper(led.kind)],
        ['ALL']
    ] as names
from led inner join wanted on led.symbol = wanted.symbol
left join ranks on led.symbol = ranks.symbol
left join {{ ref('synthetic_series') }} as series on ranks.factor = series.factor
left join {{ ref('sub_portfolios') }} as classes on led.sub_portfolio = classes.sub_portfolio

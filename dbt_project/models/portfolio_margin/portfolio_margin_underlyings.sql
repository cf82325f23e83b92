-- One row per held underlying that portfolio margin covers: a stock, a fund, a stock index, or a future on one of them.
-- It shares a class group with whatever follows the same thing. A fund of VIX futures does not move as VIX does, and
-- so stands alone. A fund that is said to be leveraged, but not by how much, has no range.
with held as (select distinct underlying from {{ ref('valued_positions') }} where is_simulated),

underlyings as (select * from {{ ref('priced_underlyings') }} where kind <> 'future' or model = 'generic'),

securities as (
    select *, coalesce(liquidity_class, usual_liquidity_class, '') as stated_class from {{ ref('securities') }}
),

described as (select * from {{ ref('stg_securities') }}),

rules as (
    select class_group, product_group, portfolio_group, down_pct, up_pct, minimum_per_unit
    from {{ ref('portfolio_margin_rules') }}
),

classed as (
    select
        held.underlying,
        if(
            followed.asset_class = 'volatility',
            securities.symbol,
            coalesce(followed.follows, followed.index, securities.follows, securities.index, securities.symbol)
        ) as class_group,
        coalesce(securities.leverage, 1) * coalesce(followed.leverage, 1) as leverage,
        securities.leverage is null and securities.stated_class = 'leveraged_etf' as lacks_leverage
    from held
    inner join underlyings on held.underlying = underlyings.symbol
    inner join securities on underlyings.factor = securities.symbol
    left join described as followed
        on nullif(coalesce(securities.follows, securities.index), securities.symbol) = followed.symbol
    where
        securities.kind <> 'index'
        or (
            securities.asset_class = 'equity'
            and securities.stated_class not in ('volatility', 'commodity', 'currency', 'treasury_etf', 'credit_etf')
        )
)

select classed.*, rules.* exclude (class_group)
from classed
left join rules as own on classed.class_group = own.class_group
inner join rules on coalesce(own.class_group, 'other') = rules.class_group

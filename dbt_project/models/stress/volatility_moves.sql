-- One row per stress scenario and underlying of a held option: the move in its one-month volatility, and where that
-- came from. One that is not given follows VIX, or its own price if that says more. Such a move is one of the
-- volatility at the money, so it is added to every strike as points.
with subjects as (select * from {{ ref('stress_subjects') }}),

prices as (select * from {{ ref('price_moves') }}),

direct as (select * from {{ ref('direct_moves') }}),

vix as (select * from {{ ref('vix_moves') }}),

surfaces as (
    select surfaces.underlying, coalesce({{ one_month_vol('smiles') }}, min(surfaces.forecast_vol)) as atm_vol
    from {{ ref('held_surfaces') }} as surfaces
    left join {{ ref('smiles') }} as smiles on surfaces.surface_of = smiles.underlying
    group by all
),

ratios as (
    select
        prices.number,
        prices.underlying,
        surfaces.atm_vol,
        coalesce(own.vol, if(subjects.leverage = 1 and subjects.leader <> 'VIX', led.vol, null), own.all_vol) as given,
        coalesce(own.real_vol_ratio, if(subjects.leader = 'SPX', led.real_vol_ratio, null)) as in_history,
        if(subjects.leader = 'SPX', 1, classes.vix_response) * ln(vix.ratio) as by_vix,
        if(vix.is_known or subjects.leader = 'SPX', 0, classes.own_response * ln(greatest(1 + prices.price, 0.01)))
            as by_price,
        if(abs(by_price) > abs(by_vix), {{ bounded_vol_ratio('exp(by_price)') }}, exp(by_vix)) as inferred
    from prices
    inner join surfaces on prices.underlying = surfaces.underlying
    inner join subjects on prices.underlying = subjects.symbol
    inner join vix on prices.number = vix.number
    inner join direct as own on prices.number = own.number and subjects.symbol = own.symbol
    left join direct as led on prices.number = led.number and subjects.leader = led.symbol
    inner join {{ ref('volatility_classes') }} as classes
        on classes.volatility_class = {{ volatility_class(
            'subjects', "subjects.asset_class in ('volatility', 'variance')"
        ) }}
)

select
    number,
    underlying,
    coalesce(given[1], 0) as scale,
    coalesce(given[2], atm_vol * (coalesce(in_history, inferred) - 1)) as points,
    case when given is not null then 'given' when in_history is not null then 'history' else 'inferred' end as source
from ratios

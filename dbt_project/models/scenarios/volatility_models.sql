-- One row per underlying of a held option: all that fixes its volatility scenarios, given the seed.
-- The S&P 500 group shares one factor. Any other underlying has its own, which follows its return at its class's
-- correlation unless `securities` says otherwise.
with surfaces as (select * from {{ ref('held_surfaces') }}),

securities as (select * from {{ ref('securities') }}),

factors as (select * from {{ ref('factor_models') }}),

classes as (select * from {{ ref('volatility_classes') }}),

curves as (select * from {{ ref('atm_curves') }}),

sp500 as (select * from {{ ref('sp500_volatility') }}),

settings as (select * from {{ ref('settings') }}),

classed as (
    select
        surfaces.underlying,
        surfaces.is_sp500,
        securities.vol_of_vol,
        securities.vol_correlation,
        coalesce(curves.curve, [struct_pack(years := 1, total_variance := surfaces.forecast_vol ** 2)]) as curve,
        case
            when factors.market_correlation < settings.inverse_correlation then 'inverse'
            when securities.asset_class in ('inverse', 'volatility') then 'inverse'
            when securities.kind = 'stock' then 'stock'
            when securities.asset_class = 'equity' then 'equity_index'
            else 'other'
        end as volatility_class
    from surfaces cross join settings
    inner join securities on surfaces.underlying = securities.symbol
    inner join factors on surfaces.underlying = factors.factor
    left join curves on surfaces.underlying = curves.underlying
),

chosen as (
    select
        classed.underlying,
        'sp500' as volatility_model,
        'SPX:ATM' as factor,
        if(sp500.uses_vix, 'copula', 'conditional') as treatment,
        sp500.anchor,
        sp500.correlation,
        sp500.vol_of_vol,
        coalesce(sp500.curve, classed.curve) as curve
    from classed cross join sp500
    where classed.is_sp500
    union all
    select
        classed.underlying,
        'short_history' as volatility_model,
        classed.underlying || ':ATM' as factor,
        'conditional' as treatment,
        classed.underlying as anchor,
        coalesce(classed.vol_correlation, classes.vol_correlation) as correlation,
        coalesce(classed.vol_of_vol, classes.vol_of_vol) as vol_of_vol,
        classed.curve
    from classed inner join classes on classed.volatility_class = classes.volatility_class
    where not classed.is_sp500
)

select
    chosen.* exclude (curve),
    struct_pack(
        factor := chosen.factor,
        anchor := factors.loading,
        correlation := chosen.correlation,
        vol_of_vol := chosen.vol_of_vol,
        atm_curve := chosen.curve
    ) as model
from chosen inner join factors on chosen.anchor = factors.factor

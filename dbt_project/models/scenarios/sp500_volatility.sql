-- One row: the volatility factor that the S&P 500 group shares. VIX's scores stand in for it where both VIX and
-- the index are in the copula; otherwise it follows the index. Its size is VVIX's recent mean V, damped as
-- V sqrt(Vlong / V). Its curve comes from SPX's chain, else SPY's, else from VIX. With neither VIX nor the
-- index it follows the market driver.
with factors as (select * from {{ ref('factor_models') }}),

securities as (select * from {{ ref('securities') }}),

steps as (select * from {{ ref('price_steps') }}),

smiles as (select * from {{ ref('smiles') }}),

market as (select * from {{ ref('market_driver') }}),

curves as (select * from {{ ref('atm_curves') }}),

settings as (select * from {{ ref('settings') }}),

priced as (
    select securities.symbol, securities.index, securities.spot, factors.treatment
    from securities cross join settings
    inner join factors on securities.symbol = factors.factor
    where securities.price_age < settings.stale_days
),

members as (
    select
        arg_min(symbol, (treatment <> 'copula', symbol <> 'SPX', symbol <> 'SPY', symbol)) filter (index = 'SPX')
            as leader,
        coalesce(bool_or(treatment = 'copula') filter (index = 'SPX'), true)
        and coalesce(bool_or(treatment = 'copula' and symbol = 'VIX'), false) as uses_vix,
        max(spot) filter (symbol = 'VIX') / 100 as vix
    from priced
),

vvix as (
    select
        list_avg(list(steps.close order by steps.age) filter (steps.age < settings.vvix_days)) / 100 as recent,
        list_avg(list(steps.close order by steps.age)) / 100 as long_run
    from steps cross join settings
    inner join priced on steps.symbol = priced.symbol
    where steps.symbol = 'VVIX' and steps.age < settings.calibration_days
),

chain as (
    select arg_min(curve, underlying) as curve, min(underlying) as underlying
    from curves
    where underlying in ('SPX', 'SPY') and source = 'surface'
),

surface as (
    select {{ surface_slices('smiles') }} as slices
    from smiles inner join chain on smiles.underlying = chain.underlying
)

select
    coalesce(anchors.factor, market.driver) as anchor,
    coalesce(anchors.loading, struct_pack(
        factor := 'SPX:market', driver_scores := market.scores, correlation := 1,
        family := null, family_correlation := 0
    )) as loading,
    members.uses_vix,
    if(members.uses_vix, 1, settings.sp500_vol_correlation) as correlation,
    vvix.recent is not null as uses_vvix,
    coalesce(settings.vvix_multiple * sqrt(vvix.recent * vvix.long_run), settings.sp500_vol_of_vol) as vol_of_vol,
    members.vix,
    surface.slices,
    coalesce(chain.curve, if(members.vix is null, null, {{ flat_curve('settings.atm_to_vix * members.vix') }})) as curve
from members cross join vvix cross join chain cross join surface cross join market cross join settings
left join factors as anchors on if(members.uses_vix, 'VIX', members.leader) = anchors.factor

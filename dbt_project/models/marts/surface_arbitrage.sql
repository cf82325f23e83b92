-- One row per no-arbitrage bound, if SPX has a chain: the share of scenarios in which its simulated surface breaks
-- the bound by more than a cent, over strikes from 80% to 110% of spot and every expiry beyond the horizon.
with smiles as (select * from {{ ref('smiles') }} where underlying = 'SPX' and source = 'surface'),

price_models as (select * from {{ ref('price_models') }} where underlying = 'SPX'),

sp500 as (select * from {{ ref('sp500_volatility') }}),

horizon as (select * from {{ ref('horizon') }}),

settings as (select * from {{ ref('settings') }}),

world as (select simulation from {{ ref('world') }}),

surface as (
    select {{ surface_slices('smiles') }} as slices
    from smiles inner join horizon on smiles.years > horizon.close_years[3] + 1e-9
    having count(*) > 0
),

checked as (
    select
        surface.slices,
        settings.arbitrage_strike_step as step,
        price_models.model.spot / step as spot_steps,
        range(cast(ceil(0.8 * spot_steps) as int), cast(floor(1.1 * spot_steps) as int) + 1) as steps,
        price_models.model as index_model,
        {{ volatility_struct(
            "'SPX:ATM'", 'sp500.loading', 'sp500.correlation', 'sp500.vol_of_vol', 'sp500.curve', 'clocks.clock'
        ) }} as volatility
    from surface cross join price_models cross join sp500 cross join settings
    inner join {{ ref('clocks') }} as clocks on price_models.underlying = clocks.underlying
),

found as (
    select
        checked.slices,
        surface_breaches(
            checked.slices, list_transform(checked.steps, lambda n: n * checked.step), checked.index_model,
            checked.volatility, horizon.close_years[3], world.simulation, settings
        ) as breaches
    from checked cross join horizon cross join settings cross join world
    where len(checked.steps) between 3 and 1000
),

bounds as (select slices, unnest(breaches, recursive := true) from found)

select
    bound,
    share,
    list_avg(by_expiry) as mean_expiry_share,
    if(share > 0, 365 * slices[list_position(by_expiry, list_max(by_expiry))].years, null) as worst_expiry_days
from bounds

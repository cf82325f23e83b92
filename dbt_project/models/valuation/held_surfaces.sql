-- One row per underlying of a held option: the surface that prices a series without a quote. It is the
-- underlying's own from quotes; else, in the S&P 500 group, that of SPX or SPY; else its own from implied_vols;
-- else flat at its floored forecast volatility.
with contracts as (select * from {{ ref('held_contracts') }}),

securities as (select * from {{ ref('securities') }}),

smiles as (select * from {{ ref('smiles') }}),

factors as (select * from {{ ref('factor_models') }}),

held as (
    select distinct contracts.underlying, coalesce(securities.index = 'SPX', false) as is_sp500
    from contracts inner join securities on contracts.underlying = securities.symbol
    where contracts.kind = 'option' and contracts.problem is null
),

surfaces as (
    select underlying, source, list(struct_pack(years := years, smile := smile) order by years) as slices
    from smiles
    group by all
),

chosen as (
    select held.*, surfaces.underlying as surface_of, surfaces.source, surfaces.slices
    from held
    left join surfaces
        on
            held.underlying = surfaces.underlying
            or (held.is_sp500 and surfaces.underlying in ('SPX', 'SPY') and surfaces.source = 'surface')
    qualify row_number() over (
        partition by held.underlying
        order by surfaces.source desc, held.underlying = surfaces.underlying desc, surfaces.underlying asc
    ) = 1
)

select
    chosen.underlying,
    chosen.is_sp500,
    chosen.surface_of,
    coalesce(chosen.source, 'forecast_vol') as source,
    {{ annual_vol('greatest(factors.forecast_variance, factors.floor_variance)') }} as forecast_vol,
    coalesce(
        chosen.slices,
        [struct_pack(years := 1, smile := [struct_pack(log_moneyness := 0, vol := forecast_vol)])]
    ) as slices
from chosen inner join factors on chosen.underlying = factors.factor

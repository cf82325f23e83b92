-- One row per underlying of a held option: the surface that prices a series without a quote. It is the
-- underlying's own from quotes; else, in the S&P 500 group, that of SPX or SPY; else its own from implied_vols;
-- else flat at its floored forecast volatility, which for a volatility future is its index's.
with contracts as (select * from {{ ref('held_contracts') }}),

underlyings as (select * from {{ ref('priced_underlyings') }}),

smiles as (select * from {{ ref('smiles') }}),

factors as (select * from {{ ref('factor_models') }}),

settings as (select * from {{ ref('settings') }}),

held as (
    select distinct
        contracts.underlying,
        underlyings.factor,
        underlyings.spot,
        coalesce(underlyings.index = 'SPX', false) as is_sp500
    from contracts inner join underlyings on contracts.underlying = underlyings.symbol
    where contracts.kind = 'option' and contracts.problem is null
),

surfaces as (
    select underlying, source, {{ surface_slices('smiles') }} as slices from smiles group by all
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
    coalesce(
        {{ annual_vol(floored_variance('factors')) }} * coalesce(factors.difference_scale / chosen.spot, 1),
        settings.sp500_vol_of_vol
    ) as forecast_vol,
    coalesce(chosen.slices, {{ flat_surface('forecast_vol') }}) as slices
from chosen cross join settings
left join factors on chosen.factor = factors.factor

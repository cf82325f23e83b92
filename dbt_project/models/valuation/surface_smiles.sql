-- One row per underlying and time to a held option's expiry: the smile that its surface gives there.
-- A smile that no quotes gave is flat far from the money, where a short option would then look too safe. So it gets its
-- class's wings, which start beyond its own points and one standard deviation, and rise in a line for five more.
{{ config(tags=['kernels']) }}

with held as (
    select distinct underlying, years from {{ ref('held_contracts') }} where kind = 'option' and problem is null
),

surfaces as (select * from {{ ref('held_surfaces') }}),

clocks as (select * from {{ ref('clocks') }}),

underlyings as (select * from {{ ref('priced_underlyings') }}),

classes as (select * from {{ ref('volatility_classes') }}),

settings as (select * from {{ ref('settings') }}),

smiles as (
    select
        held.*,
        surfaces.source,
        smile_on_clock(surfaces.slices, held.years, clocks.clock) as smile,
        classes.put_wing,
        classes.call_wing,
        settings.default_wings and surfaces.source <> 'surface' and classes.put_wing + classes.call_wing > 0
        and held.years > 0 as has_wings
    from held cross join settings
    inner join surfaces on held.underlying = surfaces.underlying
    inner join clocks on held.underlying = clocks.underlying
    inner join underlyings on held.underlying = underlyings.symbol
    left join {{ ref('factor_models') }} as factors on underlyings.factor = factors.factor
    inner join classes on {{ simulated_class('underlyings', 'factors') }} = classes.volatility_class
),

measured as (select *, smile_vol(smile, 0) as atm_vol from smiles),

winged as (
    select
        *,
        atm_vol * sqrt(greatest(years, 0)) as deviation,
        least(smile[1].log_moneyness - 1e-6, -deviation) as low,
        greatest(smile[-1].log_moneyness + 1e-6, deviation) as high,
        [
            struct_pack(log_moneyness := low - 5 * deviation, vol := smile[1].vol + 5 * put_wing * atm_vol),
            struct_pack(log_moneyness := low, vol := smile[1].vol)
        ] as puts,
        [
            struct_pack(log_moneyness := high, vol := smile[-1].vol),
            struct_pack(log_moneyness := high + 5 * deviation, vol := smile[-1].vol + 5 * call_wing * atm_vol)
        ] as calls
    from measured
)

select underlying, years, source, if(has_wings, puts || smile || calls, smile) as smile from winged

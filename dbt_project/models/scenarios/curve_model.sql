-- One row: all that fixes the scenarios of the Treasury curve, given the seed.
with factors as (select * from {{ ref('factor_models') }}),

curve as (select * from {{ ref('treasury_curve') }}),

settings as (select * from {{ ref('settings') }}),

laws as (
    select list(struct_pack({{ marginal_fields('factors') }}) order by names.number) as marginals
    from {{ curve_factors() }} as names inner join factors on names.factor = factors.factor
)

select
    struct_pack(
        factors := curve.factors,
        marginals := laws.marginals,
        decay := settings.curve_decay,
        noise := settings.bond_noise_bp / 10000
    ) as model
from laws cross join curve cross join settings

-- One row per underlying with a surface: at-the-money total variance by time, kept from falling.
with smiles as (select * from {{ ref('smiles') }}),

points as (
    select
        underlying,
        source,
        years,
        max(atm_vol ** 2 * years) over (partition by underlying order by years) as total_variance
    from smiles
)

select
    underlying,
    source,
    list(struct_pack(years := years, total_variance := total_variance) order by years) as curve
from points
group by all

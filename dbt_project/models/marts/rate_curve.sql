-- One row per node of the curve that discounts options, with the instrument that fixes it.
with curve as (select * from {{ ref('discount_curve') }}),

instruments as (select * from {{ ref('curve_instruments') }})

select
    curve.date,
    instruments.kind,
    instruments.tenor,
    100 * instruments.rate as rate_pct,
    curve.discount_factor,
    100 * curve.zero_rate as zero_rate_pct,
    100 * curve.forward_rate as forward_rate_pct
from curve left join instruments on curve.date = instruments.matures
order by curve.date

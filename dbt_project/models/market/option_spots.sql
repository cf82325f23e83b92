-- One row per security: the spot at which its options are priced. Options can trade later than their
-- underlying, or be captured earlier, so the nearest expiry's parity gives it. Failing that it is the close.
with securities as (select * from {{ ref('securities') }}),

expiries as (select * from {{ ref('quoted_expiries') }}),

settings as (select * from {{ ref('settings') }}),

near as (
    select expiries.*
    from expiries cross join settings
    where expiries.expiry - settings.as_of <= settings.spot_expiry_days
),

implied as (
    select
        near.underlying,
        (near.years, -near.usable_quotes, near.root) as precedence,
        implied_spot(near.quotes, {{ expiry_struct('near', 'near.rate', 0) }}, settings) as spot
    from near cross join settings
),

nearest as (select underlying, arg_min(spot, precedence) as spot from implied group by all)

select
    securities.symbol as underlying,
    securities.spot as close,
    coalesce(nearest.spot, securities.spot) as spot
from securities left join nearest on securities.symbol = nearest.underlying

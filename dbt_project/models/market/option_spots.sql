-- One row per underlying: the spot at which its options are priced. Options can trade later than their
-- underlying, or be captured earlier, so the nearest expiry's parity gives it, if the close or the next expiry
-- bears it out. Failing that it is the close.
{{ config(tags=['kernels']) }}

with underlyings as (select * from {{ ref('underlyings') }}),

expiries as (select * from {{ ref('quoted_expiries') }}),

settings as (select * from {{ ref('settings') }}),

near as (
    select expiries.*, if(expiries.is_on_future, expiries.rate, coalesce(expiries.foreign_rate, 0)) as borrow
    from expiries cross join settings
    where expiries.expiry - settings.as_of <= settings.spot_expiry_days or expiries.is_on_future
),

implied as (
    select
        near.underlying,
        (near.years, -near.usable_quotes, near.root) as precedence,
        implied_spot(near.quotes, {{ expiry_struct('near', 'near.rate', 'near.borrow') }}, settings) as spot
    from near cross join settings
),

judged as (
    select
        implied.*,
        abs(implied.spot / underlyings.spot - 1) <= settings.spot_tolerance
        or abs(implied.spot / lead(implied.spot) over by_time - 1) <= settings.spot_tolerance as is_borne_out
    from implied cross join settings
    inner join underlyings on implied.underlying = underlyings.symbol
    where implied.spot is not null
    window by_time as (partition by implied.underlying order by implied.precedence)
),

nearest as (
    select
        underlying,
        -- With nothing to hold it against, a lone expiry is believed.
        if(count(*) = 1, min(spot), arg_min(spot, precedence) filter (is_borne_out)) as spot
    from judged
    group by all
)

select
    underlyings.symbol as underlying,
    underlyings.spot as close,
    coalesce(nearest.spot, underlyings.spot) as spot
from underlyings left join nearest on underlyings.symbol = nearest.underlying

-- One row per Treasury and half year, counted back from its maturity: the payment at its end, per dollar of face
-- value. A maturity at the end of a month keeps every date at the end of its month. Interest accrues from the later
-- of the last coupon and the issue.
with treasuries as (select * from {{ ref('stg_treasuries') }}),

settings as (select * from {{ ref('settings') }}),

counted as (
    select
        treasuries.*,
        unnest(range(
            least(date_diff('month', least(treasuries.issued, settings.as_of), treasuries.maturity) // 6 + 1, 400)
        )) as periods_left
    from treasuries cross join settings
),

dated as (
    select
        *,
        cast(maturity - to_months(cast(6 * periods_left as int)) as date) as later,
        cast(maturity - to_months(cast(6 * periods_left + 6 as int)) as date) as earlier,
        if(maturity = last_day(maturity), last_day(later), later) as paid,
        if(maturity = last_day(maturity), last_day(earlier), earlier) as since
    from counted
)

select
    symbol,
    coupon_pct,
    maturity,
    periods_left,
    since,
    greatest(since, issued) as accrues_from,
    paid,
    cast(periods_left = 0 as int) + coupon_pct / 200 * greatest(paid - accrues_from, 0) / (paid - since) as amount
from dated

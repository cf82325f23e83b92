-- One row per curve instrument and payment, per dollar lent. Deposits and futures pay once and swaps annually,
-- on actual/360. Treasuries pay twice a year, and bills once on actual/365. Dates are not moved off holidays.
with instruments as (select * from {{ ref('curve_instruments') }}),

schedule as (
    select
        instruments.*,
        case instruments.kind when 'swap' then 12 when 'treasury' then 6 else 12 end as months,
        cast(instruments.matures - to_months(cast(months * back.periods as int)) as date) as paid,
        cast(instruments.matures - to_months(cast(months * (back.periods + 1) as int)) as date) as since
    from instruments cross join range(200) as back (periods)
    -- The end of a month can leave a stub of a few days, which belongs to the first period.
    where back.periods = 0 or (paid > instruments.starts + 3 and instruments.kind in ('swap', 'treasury'))
)

select matures, starts as paid, cast(-1 as double) as amount from instruments
union all
select
    matures,
    paid,
    cast(paid = matures as int) + rate * case
        when kind in ('deposit', 'future') then (paid - starts) / 360
        when kind = 'swap' then (paid - if(since > starts + 3, since, starts)) / 360
        when since < starts - 3 then (paid - starts) / 365
        else 0.5
    end as amount
from schedule

-- One row per security with real opens and day: the log total return from the close before to the open. Opens are
-- real when the night and the session each carry enough of the recent daily variance, and the night no more than all
-- of it. An index's never are, because they are struck before most of its stocks have traded.
with returns as (select * from {{ ref('security_returns') }} where gap = 1 and session_return is not null),

securities as (select * from {{ ref('securities') }} where kind <> 'index'),

settings as (select * from {{ ref('settings') }}),

days as not materialized (
    select returns.*, returns.log_return - returns.session_return as overnight
    from returns inner join securities on returns.factor = securities.symbol
),

real_opens as (
    select days.factor
    from days inner join settings on days.age < settings.copula_days
    group by all
    having
        least(sum(days.overnight ** 2), sum(days.session_return ** 2))
        >= min(settings.min_overnight_share) * sum(days.log_return ** 2)
        and sum(days.overnight ** 2) < sum(days.log_return ** 2)
)

select days.factor || ':OVERNIGHT' as factor, days.factor as symbol, days.date, days.age, days.overnight
from days inner join real_opens on days.factor = real_opens.factor

-- One row per account: those never tested, then by traffic light, then by how often the total was exceeded.
with days as (
    select
        account,
        count(*) as days,
        count(*) - count(total) as without_margin,
        count(*) filter (total is not null and realized_pnl is not null) as tested,
        count(*) filter (-realized_pnl > var) as over_var,
        count(*) filter (-realized_pnl > total) as over_total
    from backtest_days
    group by all
)

select
    days.*,
    summary.traffic_light,
    row_number() over (
        order by
            days.tested > 0, list_position(['red', 'yellow', 'green'], summary.traffic_light), days.over_total desc,
            days.account
    ) as number
from days left join backtest_summary as summary on days.account = summary.account and summary.measure = 'var'
order by number

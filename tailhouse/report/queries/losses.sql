-- One row per complete account whose result varies: a histogram of its losses, with an edge at `var`.
-- Gains more than twice as far from the mean as the worst loss would squeeze the tail, so they are only counted.
with ranges as (
    select
        margin.account,
        margin.var,
        -list_min(account_pnl.pnl) as worst,
        -list_avg(account_pnl.pnl) as mean,
        greatest(-list_max(account_pnl.pnl), mean - 2 * (worst - mean)) as best,
        (worst - best) / $bins as width
    from margin inner join account_pnl on margin.account = account_pnl.account
    where margin.status = 'ok' and worst - best > 0.005
),

counted as (
    select
        ranges.account,
        ranges.worst,
        ranges.width,
        map_entries(list_histogram(list_transform(
            account_pnl.pnl,
            lambda gain: if(-gain >= ranges.best, floor((-gain - ranges.var) / ranges.width)::int, null)
        ))) as counts,
        len(account_pnl.pnl) as scenarios
    from ranges inner join account_pnl on ranges.account = account_pnl.account
)

select
    account,
    worst,
    width,
    list_sort(list_transform(counts, lambda bin: [bin.key, bin.value::int])) as bins,
    scenarios - list_sum(list_transform(counts, lambda bin: bin.value)) as off_chart
from counted

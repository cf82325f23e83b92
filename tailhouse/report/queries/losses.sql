-- One row per detailed account whose result varies: a histogram of its losses, with an edge at `var`.
-- Gains more than twice as far from the mean as the worst loss would squeeze the tail, so they are only counted.
-- As a list, the accounts cannot lead DuckDB to a join that holds every account's scenarios.
with simulated as materialized (
    select account, pnl from account_pnl where list_contains((select list(account) from detailed), account)
),

ranges as (
    select
        margin.account,
        margin.var,
        -list_min(simulated.pnl) as worst,
        -list_avg(simulated.pnl) as mean,
        greatest(-list_max(simulated.pnl), mean - 2 * (worst - mean)) as best,
        (worst - best) / $bins as width,
        simulated.pnl
    from margin inner join simulated on margin.account = simulated.account
    where worst - best > 0.005
),

counted as (
    select
        account,
        worst,
        width,
        map_entries(list_histogram(
            list_transform(pnl, lambda gain: if(-gain >= best, floor((-gain - var) / width)::int, null))
        )) as counts,
        len(pnl) as scenarios
    from ranges
)

select
    account,
    worst,
    width,
    list_sort(list_transform(counts, lambda bin: [bin.key, bin.value::int])) as bins,
    scenarios - list_sum(list_transform(counts, lambda bin: bin.value)) as off_chart
from counted

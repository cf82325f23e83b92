-- One row per account: the incomplete, then margin calls from the largest, then the rest from the largest margin.
with sizes as (select account, count(*) as positions from position_values group by all),

problems as (
    select subject as account, count(*) as problem_count, list(message order by message)[:$problems] as problems
    from data_quality
    where check_name = 'unvalued_position'
    group by all
)

select
    row_number() over (
        order by margin.status = 'ok', least(margin.excess, 0), margin.total desc, margin.account
    ) as number,
    margin.*,
    case when margin.excess < 0 then -margin.excess end as margin_call,
    sizes.positions,
    problems.problem_count,
    problems.problems,
    stress_workings,
    account_liquidation
from margin
left join sizes on margin.account = sizes.account
left join problems on margin.account = problems.account
left join stress_workings on margin.account = stress_workings.account
left join account_liquidation on margin.account = account_liquidation.account
order by number

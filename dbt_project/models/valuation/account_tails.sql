-- One row per account: the scenarios of its tail, worst first. An incomplete account has a tail only to hold its place.
with accounts as (select * from {{ ref('held_accounts') }}),

simulated as (select account, status, pnl, tail from {{ ref('account_pnl') }}),

tails as (select * from {{ ref('tail_sizes') }}),

ranked as (
    select
        simulated.account,
        simulated.status,
        coalesce(simulated.tail, range(1, tails.tail_count + 1)) as worst,
        list_select(simulated.pnl, worst) as pnl
    from simulated cross join tails
)

select accounts.number, ranked.account, ranked.status, ranked.worst as scenarios, ranked.pnl
from ranked inner join accounts on ranked.account = accounts.account

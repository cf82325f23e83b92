-- One row per account: the scenarios of its tail, worst first. The UDF that reads them finds an account's by its
-- number, so one that was not simulated has a tail too, only to hold its place.
with accounts as (select * from {{ ref('held_accounts') }}),

simulated as (select account, status, pnl, tail from {{ ref('account_pnl') }}),

tails as (select * from {{ ref('tail_sizes') }}),

ranked as (select account, status, tail, list_select(pnl, tail) as pnl from simulated)

select
    accounts.number,
    accounts.account,
    ranked.status,
    coalesce(ranked.tail, range(1, tails.tail_count + 1)) as scenarios,
    ranked.pnl
from accounts cross join tails
left join ranked on accounts.account = ranked.account

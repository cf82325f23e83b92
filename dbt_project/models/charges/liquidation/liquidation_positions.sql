-- One row per complete account and symbol that it would have to trade, net of roles: its sub-portfolio, dollar
-- delta, vega and bucket. A put goes in the bucket of the call of its strike. An option that settles today leaves
-- only the delta of what it delivers.
with positions as (select * from {{ ref('valued_positions') }} where is_simulated),

accounts as (select account from {{ ref('account_pnl') }} where status = 'ok'),

contracts as (select * from {{ ref('held_contracts') }}),

members as (select * from {{ ref('sub_portfolio_members') }}),

settings as (select * from {{ ref('settings') }}),

netted as (
    select
        positions.account,
        positions.symbol,
        members.sub_portfolio,
        positions.call_delta,
        contracts.expiry - settings.as_of as days,
        positions.price * positions.multiplier as contract_value,
        {{ fixed_sum('if(positions.call_delta is null, 0, positions.quantity)') }} as contracts,
        {{ fixed_sum('positions.units * positions.delta * positions.spot') }} as dollar_delta,
        {{ fixed_sum('positions.units * positions.vega') }} as vega
    from positions cross join settings
    inner join accounts on positions.account = accounts.account
    inner join contracts on positions.symbol = contracts.symbol
    inner join members on positions.underlying = members.symbol
    group by all
)

select
    netted.* exclude (call_delta, days),
    if(netted.call_delta is null, null, by_delta.bucket) as delta_bucket,
    if(netted.call_delta is null, null, by_tenor.bucket) as tenor_bucket
from netted
{{ join_vega_buckets('netted.call_delta', 'netted.days') }}

-- One row per position of a complete account: its mean loss in the scenarios that make up the account's `es`.
with positions as (select * from {{ ref('valued_positions') }}),

accounts as (select account, number from {{ ref('account_tails') }} where status = 'ok'),

numbers as (select * from {{ ref('contract_numbers') }}),

holdings as (select underlying, unnest(losses, recursive := true) from {{ ref('attributions') }}),

-- Roles, and spellings of one future, hold the same contract.
losses as (select distinct * from holdings)

select
    positions.account,
    positions.symbol,
    positions.role,
    positions.underlying,
    if(positions.is_simulated, positions.units * losses.loss, 0) as contribution
from positions
inner join accounts on positions.account = accounts.account
left join numbers on positions.symbol = numbers.symbol
left join losses
    on
        accounts.number = losses.account
        and positions.underlying = losses.underlying and numbers.contract = losses.contract
order by positions.account asc, contribution desc, positions.symbol asc, positions.role asc

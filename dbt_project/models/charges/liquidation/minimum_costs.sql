-- One row per account and sub-portfolio with options: a fixed cost for each contract. A long contract that is
-- worth less counts at its value.
with positions as (select * from {{ ref('liquidation_positions') }} where contracts <> 0),

settings as (select * from {{ ref('settings') }}),

costs as (
    select
        positions.account,
        positions.sub_portfolio,
        abs(positions.contracts) * if(
            positions.contracts > 0,
            least(positions.contract_value, settings.min_contract_cost),
            settings.min_contract_cost
        ) as cost
    from positions cross join settings
)

select account, sub_portfolio, {{ fixed_sum('cost') }} as minimum_cost from costs group by all

-- One row per complete account and class group: its profit at each valuation point, netted in full, and the minimum
-- for its options and futures. A long contract's minimum is no more than its value.
with underlyings as (
    select *, count(*) over (partition by class_group) = 1 as is_alone
    from {{ ref('portfolio_margin_underlyings') }}
    where not lacks_leverage
),

-- The worst of the other points might be too low, so such an account has no rows.
unvalued as (select account from {{ ref('account_shocks') }} where {{ lacks_a_point() }}),

shocks as (
    select
        shocks.account,
        underlyings.class_group,
        underlyings.product_group,
        underlyings.portfolio_group,
        {%- for point in range(1, 11) %}
        shocks.portfolio_margin[{{ point }}] as pnl_{{ point }},
        {%- endfor %}
        underlyings.is_alone
    from {{ ref('account_shocks') }} as shocks inner join underlyings on shocks.underlying = underlyings.underlying
    where shocks.account not in (select unvalued.account from unvalued)
),

-- A cliquet's multiplier is its notional in dollars.
cliquets as (select symbol from {{ ref('held_symbols') }} where style = 'cliquet'),

contracts as (
    select
        positions.account,
        positions.underlying,
        positions.quantity,
        abs(positions.price * positions.multiplier) as value,
        positions.multiplier / if(cliquets.symbol is null, 1, positions.spot) as size
    from {{ ref('valued_positions') }} as positions
    left join cliquets on positions.symbol = cliquets.symbol
    where positions.is_simulated and positions.kind in ('option', 'future')
),

charged as (
    select
        contracts.account,
        underlyings.class_group,
        abs(contracts.quantity) * least(
            underlyings.minimum_per_unit * contracts.size,
            if(contracts.quantity > 0, contracts.value, null)
        ) as minimum
    from contracts inner join underlyings on contracts.underlying = underlyings.underlying
),

minimums as (select account, class_group, {{ fixed_sum('minimum') }} as minimum from charged group by all),

-- Most class groups have one underlying, and a sum in a fixed order is slow.
classes as (
    select * exclude (is_alone) from shocks where is_alone
    union all
    select account, class_group, product_group, portfolio_group, {{ fixed_sum("columns('^pnl_')") }}
    from shocks
    where not is_alone
    group by account, class_group, product_group, portfolio_group
)

select classes.*, coalesce(minimums.minimum, 0) as minimum
from classes left join minimums on classes.account = minimums.account and classes.class_group = minimums.class_group
order by classes.account, classes.class_group

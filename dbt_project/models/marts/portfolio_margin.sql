-- One row per account: the sum of its groups' requirements. An account that is incomplete, or that holds anything
-- that the rule does not cover, has a reason instead.
with unvalued as (
    select account, min(underlying) || ' has no finite value at some valuation point. Check its quotes.' as reason
    from {{ ref('account_shocks') }}
    where {{ lacks_a_point() }}
    group by all
),

accounts as (
    select simulated.account, coalesce(simulated.reason, unvalued.reason) as reason
    from {{ ref('account_pnl') }} as simulated left join unvalued on simulated.account = unvalued.account
),

positions as (select * from {{ ref('valued_positions') }} where is_simulated),

underlyings as (select * from {{ ref('portfolio_margin_underlyings') }}),

covered as (
    select account, {{ fixed_sum('requirement') }} as requirement from {{ ref('portfolio_margin_groups') }} group by all
),

left_out as (
    select
        positions.account,
        list_sort(list(distinct positions.symbol)) as symbols,
        list_sort(list(distinct positions.symbol) filter (underlyings.underlying is null)) as outside,
        min(underlyings.underlying) as leveraged_fund
    from positions left join underlyings on positions.underlying = underlyings.underlying
    where underlyings.underlying is null or underlyings.lacks_leverage
    group by all
),

explained as (
    select
        account,
        array_to_string(symbols, ', ') as uncovered,
        concat_ws(
            ' ',
            'There is no portfolio margin range for ' || array_to_string(outside[:3], ', ')
            || if(len(outside) > 3, format(' and {} more', len(outside) - 3), '')
            || '. See covered_requirement for the rest of the account.',
            leveraged_fund || ' is in the class leveraged_etf. Give its leverage in securities.'
        ) as reason
    from left_out
)

select
    accounts.account,
    if(accounts.reason is null and explained.account is null, coalesce(covered.requirement, 0), null) as requirement,
    coalesce(accounts.reason, explained.reason) as reason,
    if(accounts.reason is null, coalesce(covered.requirement, 0), null) as covered_requirement,
    explained.uncovered
from accounts
left join covered on accounts.account = covered.account
left join explained on accounts.account = explained.account
order by accounts.account

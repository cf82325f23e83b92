-- One row per finding, the gravest and those that touch a held symbol first. What the valuation says of a position
-- or a chain replaces what the gate said of it.
with inputs as (select * from {{ ref('input_findings') }}),

fallbacks as (select * from {{ ref('fallback_findings') }}),

charges as (select * from {{ ref('charge_findings') }}),

accounts as (select account, problems from {{ ref('account_pnl') }}),

contracts as (select * from {{ ref('held_contracts') }}),

securities as (select * from {{ ref('securities') }}),

quotes as (select symbol from {{ ref('quoted_options') }}),

of_margin as (
    select *, 'warning' as severity from fallbacks
    union all by name
    select * from charges
    union all by name
    select * from {{ ref('stress_findings') }}
    union all by name
    select 'unvalued_position' as check_name, 'error' as severity, account as subject, unnest(problems) as message
    from accounts
),

unheld as (
    select symbol from securities
    union
    select symbol from quotes
    except
    select unnest([contracts.symbol, contracts.underlying, underlyings.factor])
    from contracts left join {{ ref('underlyings') }} as underlyings on contracts.underlying = underlyings.symbol
),

findings as (
    select inputs.* exclude (rank)
    from inputs anti join fallbacks on inputs.check_name = fallbacks.check_name and inputs.subject = fallbacks.subject
    where inputs.check_name <> 'unknown_symbol'
    union all by name
    select of_margin.*, of_margin.severity = 'error' or unheld.symbol is null as is_held
    from of_margin left join unheld on of_margin.subject = unheld.symbol
)

select check_name, severity, subject, date, message, is_held, {{ finding_rank() }} as rank, weight, fix_table, fix_rows
from findings
order by rank

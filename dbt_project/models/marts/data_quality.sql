-- One row per finding, the gravest and those that touch a held symbol first.
with gate as (select * from {{ ref('quality_gate') }}),

inputs as (select * from {{ ref('input_findings') }}),

fallbacks as (select * from {{ ref('fallback_findings') }}),

charges as (select * from {{ ref('charge_findings') }}),

accounts as (select account, problems from {{ ref('account_pnl') }}),

contracts as (select * from {{ ref('held_contracts') }}),

securities as (select * from {{ ref('securities') }}),

quotes as (select distinct symbol from {{ ref('stg_option_quotes') }}),

findings as (
    select check_name, severity, subject, date, message from gate where severity <> 'passed'
    union all by name
    select * from inputs
    union all by name
    select *, 'warning' as severity from fallbacks
    union all by name
    select * from charges
    union all by name
    select 'unvalued_position' as check_name, 'error' as severity, account as subject, unnest(problems) as message
    from accounts
),

unheld as (
    select symbol from securities
    union
    select symbol from quotes
    except
    select unnest([symbol, underlying]) from contracts
)

select
    findings.check_name,
    findings.severity,
    findings.subject,
    findings.date,
    findings.message,
    findings.severity = 'error' or unheld.symbol is null as is_held
from findings left join unheld on findings.subject = unheld.symbol
order by
    list_position(['error', 'warning', 'info'], findings.severity),
    is_held desc, findings.check_name asc, findings.subject asc, findings.message asc

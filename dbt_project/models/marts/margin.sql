-- One row per account. An incomplete account has a reason, and neither values nor charges.
with accounts as (select * from {{ ref('held_accounts') }}),

described as (select * from {{ ref('stg_accounts') }}),

statuses as (select account, status, reason, es_standard_error from {{ ref('account_pnl') }}),

shortfalls as (select * from {{ ref('shortfalls') }} where withdrawn is null),

charges as (select * from {{ ref('totals') }} where withdrawn is null),

settings as (select * from {{ ref('settings') }}),

charged as (
    select
        settings.run_id,
        settings.as_of,
        accounts.account,
        described.member,
        described.tier,
        statuses.status,
        statuses.reason,
        if(statuses.status = 'ok', accounts.nav, null) as nav,
        if(statuses.status = 'ok', accounts.collateral, null) as collateral,
        shortfalls.var,
        shortfalls.es,
        statuses.es_standard_error,
        charges.* exclude (account, withdrawn)
    from accounts cross join settings
    left join described on accounts.account = described.account
    left join statuses on accounts.account = statuses.account
    left join shortfalls on accounts.account = shortfalls.account
    left join charges on accounts.account = charges.account
)

select *, nav + collateral - total as excess from charged order by account

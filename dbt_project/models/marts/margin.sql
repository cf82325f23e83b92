-- One row per account. An incomplete account has a reason, and neither values nor charges.
with accounts as (select * from {{ ref('held_accounts') }}),

described as (select * from {{ ref('stg_accounts') }}),

statuses as (select account, status, reason from {{ ref('account_pnl') }}),

shortfalls as (select * from {{ ref('shortfalls') }}),

charges as (select * from {{ ref('method_charges') }}),

add_ons as (select account, {{ fixed_sum('charge') }} as charge from {{ ref('add_on_charges') }} group by all),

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
        shortfalls.es_standard_error,
        charges.* exclude (account, before_add_ons),
        if(statuses.status = 'ok', coalesce(add_ons.charge, 0), null) as add_ons,
        charges.before_add_ons + coalesce(add_ons.charge, 0) as total
    from accounts cross join settings
    left join described on accounts.account = described.account
    left join statuses on accounts.account = statuses.account
    left join shortfalls on accounts.account = shortfalls.account
    left join charges on accounts.account = charges.account
    left join add_ons on accounts.account = add_ons.account
)

select *, nav + collateral - total as excess from charged order by account

-- One row per complete account: empirical value at risk and expected shortfall. The aggregation is Ibis's.
with accounts as (select * from {{ ref('account_pnl') }} where status = 'ok'),

settings as (select * from {{ ref('settings') }}),

simulated as (select accounts.account, settings.confidence as level, accounts.pnl from accounts cross join settings),

measured as ({{ ibis_sql('tail_measures') }})

select account, var, es from measured

-- One row per finding about input that was left out or not applied.
with notes as (select * from {{ source('input', 'notes') }}),

edits as (select * from {{ ref('stg_price_edits') }}),

prices as (select * from {{ ref('stg_prices') }}),

actions as (select * from {{ ref('applied_actions') }}),

quotes as (select * from {{ ref('stg_option_quotes') }} where date = (select as_of from {{ ref('settings') }})),

options as (select * from {{ ref('quoted_options') }}),

series as (select * from {{ ref('smoothed_series') }})

select check_name, severity, subject, cast(null as date) as date, message from notes
union all
select
    'unmatched_edit' as check_name,
    'warning' as severity,
    edits.symbol,
    edits.date,
    format('{}: {} has no price on {} to edit. Check both.', edits.place, edits.symbol, edits.date) as message
from edits anti join prices on edits.symbol = prices.symbol and edits.date = prices.date
union all
select
    'split_already_applied' as check_name,
    'info' as severity,
    symbol,
    date,
    format('The closes of {} show no jump at its split on {}, so it was not applied again.', symbol, date) as message
from actions
where split <> recorded_split
union all
select
    'unknown_quotes' as check_name,
    'warning' as severity,
    'option_quotes' as subject,
    max(quotes.date) as date,
    format('{} quotes are not in OSI form and were not used, such as {}.', count(*), min(quotes.symbol)) as message
from quotes anti join options on quotes.symbol = options.symbol
having count(*) > 0
union all
select
    'quotes_set_aside' as check_name,
    'info' as severity,
    options.underlying,
    null as date,
    format(
        '{} quotes on {} were set aside. smoothed_options.set_aside says why.', count(*), options.underlying
    ) as message
from options left join series on options.symbol = series.symbol
where options.expiry_day <> 0 and (options.set_aside is not null or coalesce(series.breaks_bounds, true))
group by options.underlying

-- One row per symbol and ex-date, past two years or declared, per share of today. A symbol with no past regular
-- dividends in corporate_actions shows them as steps in adj_close / close; smaller steps than these are rounding.
with actions as (select * from {{ ref('stg_corporate_actions') }}),

applied as (select * from {{ ref('applied_actions') }}),

steps as (select * from {{ ref('price_steps') }}),

settings as (select * from {{ ref('settings') }}),

recorded as (select symbol, ex_date, amount, special_amount, least_amount from actions where kind = 'dividend'),

payers as (
    select distinct recorded.symbol
    from recorded inner join settings on recorded.ex_date <= settings.as_of
    where recorded.least_amount is not null
),

inferred as (
    select
        steps.symbol,
        steps.date as ex_date,
        steps.previous_close * (1 - 1 / steps.adjustment_step) as paid,
        0 as special_amount,
        paid as least_amount
    from steps
    left join payers on steps.symbol = payers.symbol
    left join recorded on steps.symbol = recorded.symbol and steps.date = recorded.ex_date
    where
        payers.symbol is null and recorded.symbol is null
        -- A step of a fifth or more is a split.
        and steps.adjustment_step < 1.2 and paid > greatest(0.015, 1e-4 * steps.close)
),

dividends as (
    select * from recorded
    union all
    select * from inferred
)

select
    dividends.symbol,
    dividends.ex_date,
    dividends.amount / coalesce(product(applied.split), 1) as amount,
    dividends.special_amount / coalesce(product(applied.split), 1) as special_amount,
    dividends.least_amount / coalesce(product(applied.split), 1) as regular_amount
from dividends cross join settings
left join applied on dividends.symbol = applied.symbol and dividends.ex_date < applied.date
where dividends.ex_date > settings.as_of - 770
group by dividends.symbol, dividends.ex_date, dividends.amount, dividends.special_amount, dividends.least_amount

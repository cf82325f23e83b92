-- One row per symbol and ex-date, past two years or declared, per share of today. A symbol with no dividends
-- in corporate_actions shows them as steps in adj_close / close; smaller steps than these are rounding.
with actions as (select * from {{ ref('stg_corporate_actions') }}),

applied as (select * from {{ ref('applied_actions') }}),

steps as (select * from {{ ref('price_steps') }}),

settings as (select * from {{ ref('settings') }}),

recorded as (select symbol, ex_date, amount, least_amount from actions where kind = 'dividend'),

payers as (select distinct symbol from recorded),

inferred as (
    select
        steps.symbol,
        steps.date as ex_date,
        steps.previous_close * (1 - 1 / steps.adjustment_step) as amount,
        amount as least_amount
    from steps left join payers on steps.symbol = payers.symbol
    -- A step of a fifth or more is a split.
    where payers.symbol is null and amount > greatest(0.015, 1e-4 * steps.close) and steps.adjustment_step < 1.2
),

dividends as (
    select *, 'corporate_actions' as source from recorded
    union all
    select *, 'adj_close' as source from inferred
)

select
    dividends.symbol,
    dividends.ex_date,
    dividends.source,
    dividends.amount / coalesce(product(applied.split), 1) as amount,
    dividends.least_amount / coalesce(product(applied.split), 1) as regular_amount
from dividends cross join settings
left join applied on dividends.symbol = applied.symbol and dividends.ex_date < applied.date
where dividends.ex_date > settings.as_of - 770
group by dividends.symbol, dividends.ex_date, dividends.source, dividends.amount, dividends.least_amount

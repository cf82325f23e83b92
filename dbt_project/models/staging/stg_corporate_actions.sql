-- One row per symbol, ex-date and kind that was known on the as-of date. Different dividends of one day, such
-- as a regular and a special one, add up. Splits of one day that disagree give no amount.
with actions as (select * from {{ source('input', 'corporate_actions') }}),

settings as (select * from {{ ref('settings') }})

select
    actions.symbol,
    actions.ex_date,
    actions.kind,
    case
        when actions.kind = 'dividend' then list_sum(list_sort(list(distinct actions.amount)))
        when count(distinct actions.amount) = 1 then min(actions.amount)
    end as amount,
    min(actions.amount) as least_amount,
    count(*) > count(distinct actions.amount) as is_repeated
from actions cross join settings
where
    actions.amount > 0
    and (
        actions.ex_date <= settings.as_of
        or actions.kind = 'dividend' and coalesce(
            actions.declared <= settings.as_of, actions.ex_date - settings.as_of <= settings.declared_days
        )
    )
group by actions.symbol, actions.ex_date, actions.kind

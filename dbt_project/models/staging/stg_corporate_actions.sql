-- One row per symbol, ex-date and kind that was known on the as-of date. The kind is split or dividend. Different
-- dividends of one day, such as a regular and a special one, add up, and one that is given twice counts once, as
-- special if either row says so. `special_amount` is the part that adjusts options. Splits of one day that disagree
-- give no amount.
with given as (select * from {{ source('input', 'corporate_actions') }}),

settings as (select * from {{ ref('settings') }}),

actions as (
    select
        given.symbol,
        given.ex_date,
        if(given.kind = 'split', 'split', 'dividend') as action,
        given.amount,
        bool_or(given.kind = 'special_dividend') as is_special,
        bool_and(given.kind = 'dividend') as is_unmarked,
        count(*) > count(distinct given.kind) as is_repeated,
        min({{ place('given') }}) as place
    from given cross join settings
    where
        given.amount > 0
        and (
            given.ex_date <= settings.as_of
            or given.kind <> 'split' and coalesce(
                given.declared <= settings.as_of, given.ex_date - settings.as_of <= settings.declared_days
            )
        )
    group by all
)

select
    actions.symbol,
    actions.ex_date,
    actions.action as kind,
    if(actions.action = 'dividend' or count(*) = 1, {{ fixed_sum('actions.amount') }}, null) as amount,
    {{ fixed_sum('if(actions.is_special and actions.amount >= settings.min_special_dividend, actions.amount, 0)') }}
        as special_amount,
    {{ fixed_sum('if(actions.is_unmarked, actions.amount, 0)') }} as unmarked_amount,
    min(actions.amount) filter (not actions.is_special) as least_amount,
    bool_or(actions.is_repeated) as is_repeated,
    arg_max(actions.place, (actions.is_unmarked, actions.amount)) as place
from actions cross join settings
group by actions.symbol, actions.ex_date, actions.action

-- Per account, the positions that add most to `es` or take most from it, then one row for all the others.
with ranked as (
    select
        *,
        row_number() over (partition by account order by abs(contribution) desc, symbol, role) <= $shown as is_shown
    from es_contributions semi join detailed using (account)
)

select
    account,
    if(is_shown, symbol, null) as name,
    if(is_shown, role, null) as held_as,
    count(*) as size,
    sum(contribution) as amount
from ranked
group by account, name, held_as
order by account, name is null, amount desc, name, held_as

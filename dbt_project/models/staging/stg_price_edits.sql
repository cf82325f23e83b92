-- One row per symbol and date that has an edit.
with edits as (select * from {{ source('input', 'price_edits') }}),

settings as (select * from {{ ref('settings') }})

select
    edits.symbol,
    edits.date,
    max(edits.close) filter (edits.action = 'replace') as new_close,
    bool_or(edits.action = 'drop') as drops_price,
    bool_or(edits.action = 'drop_return') as drops_return,
    string_agg(distinct edits.reason, '; ' order by edits.reason) as reason,
    bool_or(edits.reason is null) as lacks_reason,
    min({{ place('edits') }}) as place
from edits cross join settings
where edits.date <= settings.as_of
group by all

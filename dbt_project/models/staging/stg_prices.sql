-- One row per symbol and date, with edits applied. The close is NULL where rows disagree or it is not
-- positive and finite: which value is right is for the user to say, in price_edits.
{{ config(materialized='table') }}

with prices as not materialized (
    select
        given.*,
        {{ has_repeats('given.symbol', 'prices') }}
        or given.symbol in (select edited.symbol from {{ ref('stg_price_edits') }} as edited) as needs_work
    from {{ source('input', 'prices') }} as given cross join {{ ref('settings') }} as settings
    where {{ is_known('given.date') }}
),

edits as (select * from {{ ref('stg_price_edits') }}),

merged as (
    select
        symbol,
        date,
        count(*) as copies,
        max(close) as given_close,
        max(open) as open,
        max(volume) as volume,
        max(adj_close) as given_adj_close,
        max(adj_close / close) as adjustment,
        coalesce(
            max(close) > min(close) * (1 + 1e-9 * sign(min(close)))
            or max(adj_close) > min(adj_close) * (1 + 1e-6) + 1e-9,
            false
        ) as disagree
    from prices
    where needs_work
    group by all
),

days as (
    select * from merged
    union all
    select symbol, date, 1 as copies, close, open, volume, adj_close, adj_close / close as adjustment, false as disagree
    from prices
    where not needs_work
),

sound as (
    select merged.symbol, merged.date, merged.adjustment
    from merged left join edits on merged.symbol = edits.symbol and merged.date = edits.date
    where
        edits.symbol is null and merged.symbol in (select edited.symbol from {{ ref('stg_price_edits') }} as edited)
        and {{ is_positive('merged.adjustment') }} and not merged.disagree
),

-- A replaced close may have had a right adj_close or a wrong one, so it takes a neighbour's ratio of the two. They
-- differ only around an ex-date, and then the one that either reading of the given row comes nearer is taken.
replaced as (
    select
        merged.symbol,
        merged.date,
        [merged.adjustment, merged.given_adj_close / edits.new_close] as readings,
        if(
            list_min(list_transform(readings, lambda ratio: abs(ratio / later.adjustment - 1)))
            < list_min(list_transform(readings, lambda ratio: abs(ratio / earlier.adjustment - 1))),
            later.adjustment,
            coalesce(earlier.adjustment, later.adjustment)
        ) as adjustment
    from merged
    inner join edits on merged.symbol = edits.symbol and merged.date = edits.date and edits.new_close is not null
    asof left join sound as earlier on merged.symbol = earlier.symbol and merged.date > earlier.date
    asof left join sound as later on merged.symbol = later.symbol and merged.date < later.date
)

select
    days.symbol,
    days.date,
    case
        when edits.drops_price then null
        when edits.new_close is not null then edits.new_close
        when {{ is_positive('days.given_close') }} and not days.disagree then days.given_close
    end as close,
    if({{ is_positive('days.open') }}, days.open, null) as open,
    -- adj_close over close.
    case
        when edits.new_close is not null then replaced.adjustment
        when {{ is_positive('days.adjustment') }} and not days.disagree then days.adjustment
    end as adjustment,
    if(days.volume >= 0 and isfinite(days.volume), days.volume, null) as volume,
    days.given_close,
    days.given_adj_close,
    days.copies,
    days.disagree and edits.new_close is null and not coalesce(edits.drops_price, false) as is_conflict,
    coalesce(edits.drops_price, false) as is_dropped,
    coalesce(edits.drops_return, false) as drops_return
from days
left join edits on days.symbol = edits.symbol and days.date = edits.date
left join replaced on days.symbol = replaced.symbol and days.date = replaced.date

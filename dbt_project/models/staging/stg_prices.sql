-- One row per symbol and date, with edits applied. The close is NULL where rows disagree or it is not
-- positive and finite: which value is right is for the user to say, in price_edits.
{{ config(materialized='table') }}

with prices as (select * from {{ source('input', 'prices') }}),

edits as (select * from {{ ref('stg_price_edits') }}),

settings as (select * from {{ ref('settings') }}),

merged as (
    select
        prices.symbol,
        prices.date,
        count(*) as copies,
        max(prices.close) as given_close,
        max(prices.open) as open,
        max(prices.volume) as volume,
        max(prices.adj_close) as given_adj_close,
        max(prices.adj_close / prices.close) as adjustment,
        coalesce(
            max(prices.close) > min(prices.close) * (1 + 1e-9 * sign(min(prices.close)))
            or max(prices.adj_close) > min(prices.adj_close) * (1 + 1e-6) + 1e-9,
            false
        ) as disagree
    from prices cross join settings
    where prices.date <= settings.as_of
    group by all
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
    merged.symbol,
    merged.date,
    case
        when edits.drops_price then null
        when edits.new_close is not null then edits.new_close
        when {{ is_positive('merged.given_close') }} and not merged.disagree then merged.given_close
    end as close,
    if({{ is_positive('merged.open') }}, merged.open, null) as open,
    -- adj_close over close.
    case
        when edits.new_close is not null then replaced.adjustment
        when {{ is_positive('merged.adjustment') }} and not merged.disagree then merged.adjustment
    end as adjustment,
    if(merged.volume >= 0 and isfinite(merged.volume), merged.volume, null) as volume,
    merged.given_close,
    merged.given_adj_close,
    merged.copies,
    merged.disagree and edits.new_close is null and not coalesce(edits.drops_price, false) as is_conflict,
    coalesce(edits.drops_price, false) as is_dropped,
    coalesce(edits.drops_return, false) as drops_return
from merged
left join edits on merged.symbol = edits.symbol and merged.date = edits.date
left join replaced on merged.symbol = replaced.symbol and merged.date = replaced.date

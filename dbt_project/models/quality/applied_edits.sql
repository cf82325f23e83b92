-- One row per symbol and date that has an edit: its close and adj_close before and after, and the reason.
with edits as (select * from {{ ref('stg_price_edits') }}),

prices as (select * from {{ ref('stg_prices') }})

select
    edits.symbol,
    edits.date,
    concat_ws(
        ' and ',
        if(edits.new_close is not null, 'replace', null),
        if(edits.drops_price, 'drop', null),
        if(edits.drops_return, 'drop_return', null)
    ) as action,
    prices.symbol is not null as is_matched,
    prices.given_close as close_before,
    prices.close as close_after,
    prices.given_adj_close as adj_close_before,
    prices.close * prices.adjustment as adj_close_after,
    edits.reason,
    edits.place
from edits left join prices on edits.symbol = prices.symbol and edits.date = prices.date

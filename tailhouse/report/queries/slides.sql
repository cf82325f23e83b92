-- Per account, the slides on which it can lose most. Each is one list, in the order of `slide_points`, because
-- `risk_slides` has millions of rows for a desk.
with slides as (
    select account, underlying, slide, if(list_count(slide) = len(slide), list_min(slide), '-infinity') as worst
    from account_shocks semi join detailed using (account)
    where len(slide) > 0 and underlying in (select symbol from priced_underlyings)
),

largest as (
    select account, count(*) as size, min_by({'underlying': underlying, 'pnl': slide}, (worst, underlying), $shown) as kept
    from slides
    group by account
)

select account, size, unnest(kept, max_depth := 2) from largest

-- Per account, its worst scenarios, each with the underlyings that lost the most.
select
    account,
    rank,
    scenario,
    account_pnl,
    rate_move_bp,
    count(*) as underlyings,
    min_by(
        {'underlying': underlying, 'pnl': pnl, 'price_move': price_move, 'vol_move': vol_move}, pnl, $drivers
    ) as drivers
from worst_scenarios semi join detailed using (account)
where rank <= $shown
group by all
order by account, rank

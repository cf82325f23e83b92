-- One row per fallback or doubt in the prices of held Treasuries.
with bonds as (
    select * from {{ ref('bonds') }}
    where symbol in (select held.symbol from {{ ref('held_contracts') }} as held where held.problem is null)
)

select
    'unpriced_treasuries' as check_name,
    'run' as subject,
    format(
        {{ counted(
            'count(*)',
            'held Treasur[y has|ies have] no price for today, and [is|are] valued {}. '
            ~ 'Add [its clean price|their clean prices] to prices.'
        ) }},
        if(price_source = 'curve', 'off the curve', 'at an earlier one')
    ) as message
from bonds
where price_source <> 'close'
group by price_source
union all
select
    'price_off_curve' as check_name,
    symbol,
    format(
        'The price of {} is {:+.0f} basis points of yield off the curve. Check it, and its terms.',
        symbol, 10000 * (spread - usual_spread)
    ) as message
from bonds
where abs(spread - usual_spread) > 0.01 and abs(spread - usual_spread) * 10000 * dv01 > 0.002

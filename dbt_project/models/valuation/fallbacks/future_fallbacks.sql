-- One row per fallback or doubt in the prices of a future that is held, or that carries a held option.
with futures as (
    select * from {{ ref('futures') }}
    where symbol in (select held.underlying from {{ ref('held_contracts') }} as held)
),

securities as (select * from {{ ref('securities') }}),

distant as (select * from {{ ref('raised_floors') }} where cause = 'distant')

select
    'stale_settlement' as check_name,
    underlying as subject,
    format('{} has no settlement for today. Add it to futures_prices.', underlying) as message
from {{ ref('contract_values') }}
where kind = 'future' and price_source = 'stale_close'
union all
select
    'future_from_index' as check_name,
    symbol,
    format(
        '{} has no settlement, and is valued from {} and the curve at {:.2f}. Add it to futures_prices.',
        symbol, underlying, spot
    ) as message
from {{ ref('index_futures') }}
where symbol in (select held.underlying from {{ ref('held_contracts') }} as held where held.problem is null)
union all
select
    'future_off_spot' as check_name,
    futures.symbol,
    format(
        '{} settled at {}, far from {} at {}. Check its settlement and multiplier.',
        futures.symbol, futures.spot, securities.symbol, securities.spot
    ) as message
from futures inner join securities on futures.factor = securities.symbol
where futures.model = 'generic' and futures.spot / securities.spot not between 0.7 and 1.4
union all
select
    'distant_history' as check_name,
    futures.symbol,
    format(
        '{} is {} from expiry, but its series {} was usually {} from it, and distant contracts move less.{} '
        || 'Add the other contracts, expired ones too, to futures_prices.',
        futures.symbol, {{ counted('distant.days_left', 'day[|s]') }}, futures.factor,
        {{ counted('distant.usual_days_left', 'day[|s]') }}, distant.remark
    ) as message
from futures inner join distant on futures.factor = distant.factor

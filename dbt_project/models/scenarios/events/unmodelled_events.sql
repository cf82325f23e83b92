-- One row per future or volatility product with an event of its own inside the horizon. No jump is modelled for
-- these, so their margin would leave it out. Earnings are a stock's, even where a future has the same letters.
with events as (select * from {{ ref('stg_events') }} where kind <> 'earnings' and years > 0),

horizon as (select * from {{ ref('horizon') }}),

named as (
    select
        symbol as underlying,
        unnest([
            symbol,
            {{ future_root('symbol') }},
            if(sub_portfolio = 'VIX' or starts_with(sub_portfolio, '/'), ltrim(sub_portfolio, '/'), null)
        ]) as name
    from {{ ref('underlyings') }}
    where kind = 'future' or asset_class = 'volatility'
)

select
    named.underlying,
    min(format(
        '{} has the event "{}" on {}, but jumps are modelled only for stocks, indices and funds. Give the event to '
        || 'the index, or take it out of events and cover it in add_ons.', events.symbol, events.kind, events.date
    )) as message
from events
inner join horizon on events.years < horizon.close_years[3]
inner join named on ltrim(events.symbol, '/') = named.name
group by all

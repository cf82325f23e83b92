-- One row per business day and position: what is held on that day. Days are numbered in order.
-- With constant dollars, a quantity moves against its underlying's price since the sizing day. A listed future keeps
-- its rank among the monthly contracts. Options are held only on days that have quotes or implied volatilities.
-- A row with a `leg` is a strategy's option that is yet to be opened, and bears its underlying's symbol until then.
with positions as (
    select
        positions.* exclude (place),
        symbols.kind, symbols.underlying, symbols.expiry, symbols.multiplier, symbols.is_on_future
    from tailhouse.stg_positions as positions
    inner join tailhouse.held_symbols as symbols on positions.symbol = symbols.symbol
    union all by name
    select leg, account, underlying as symbol, 'position' as role, quantity, 'option' as kind, underlying from legs
),

-- An account with options on futures keeps its very contracts, so that a hedge stays whole.
rolled as (
    select positions.account, futures.symbol, futures.root, futures.product, futures.expiry
    from positions inner join tailhouse.futures as futures on positions.underlying = futures.symbol
    where
        positions.kind = 'future' and positions.quantity <> 0 and futures.symbol not like '%:%'
        and positions.account not in (select account from positions where is_on_future and quantity <> 0)
),

-- Ranks are those of the sizing day if it prices all the account's contracts of the product, minis included, and else
-- of the run's as-of date.
rank_days as (
    select
        rolled.account,
        rolled.product,
        if(
            bool_and(rolled.expiry > $sized_on and exists (
                from stg_futures_prices as prices
                where prices.product = rolled.product and prices.expiry = rolled.expiry
                    and prices.date <= (select min(date) from days where date >= $sized_on)
            )),
            $sized_on,
            (select as_of from tailhouse.settings)
        ) as date
    from rolled
    group by rolled.account, rolled.product
),

held_ranks as (
    select own.account, own.symbol, own.root, own.product, count(distinct other.symbol) as rank
    from rolled as own
    inner join rank_days on own.account = rank_days.account and own.product = rank_days.product
    inner join tailhouse.futures as other
        on
            own.root = other.root and other.symbol not like '%:%'
            and other.expiry > rank_days.date and other.expiry <= own.expiry
    group by all
),

listed as (
    select futures.symbol, futures.root, futures.product, futures.expiry, min(settlements.date) as first_date
    from futures inner join stg_futures_prices as settlements using (product, expiry)
    where futures.symbol not like '%:%' and futures.root in (select root from held_ranks)
    group by all
),

ranked as (
    select
        days.date,
        listed.*,
        settlements.settle,
        row_number() over (partition by days.date, listed.root order by listed.expiry) as rank
    from days
    inner join listed on days.date >= listed.first_date and days.date < listed.expiry
    left join stg_futures_prices as settlements
        on listed.product = settlements.product and listed.expiry = settlements.expiry and days.date = settlements.date
),

-- A rank that no contract has on a day gets a symbol that nothing prices, and so leaves its account without a margin.
priced as (
    select
        days.*,
        positions.account,
        positions.leg,
        positions.role,
        positions.kind,
        positions.symbol as given_symbol,
        coalesce(ranked.symbol, held_ranks.root || '#' || held_ranks.rank, positions.symbol) as symbol,
        if(
            ranked.symbol is null,
            format(
                '{} is held as contract {} on the curve of {}, and futures_prices has too few on this day.',
                positions.symbol, held_ranks.rank, held_ranks.product
            ),
            null
        ) as gap,
        positions.underlying,
        positions.quantity,
        positions.multiplier,
        ranked.product,
        coalesce(ranked.expiry, positions.expiry) as expiry,
        if(positions.kind = 'future', ranked.settle, closes.close) as price
    from days cross join positions
    left join held_ranks on positions.account = held_ranks.account and positions.underlying = held_ranks.symbol
    left join ranked on days.date = ranked.date and held_ranks.root = ranked.root and held_ranks.rank = ranked.rank
    asof left join price_steps as closes on positions.underlying = closes.symbol and days.date >= closes.date
),

sized as (
    select
        *,
        arg_min(price, (date < $sized_on, abs(date - $sized_on))) filter (price > 0)
            over (partition by account, given_symbol, role) as sizing_price,
        bool_or(kind = 'option' and quantity <> 0) over (partition by account) as has_options
    from priced
)

select
    * exclude (given_symbol, sizing_price, has_options)
    replace (quantity * if($constant_dollars and price > 0, sizing_price / price, 1) as quantity)
from sized
where not has_options or date in (from quoted_days)

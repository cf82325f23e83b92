-- One row per business day and position that was really held on it, with the columns of `book`. Nothing is rolled or
-- resized. As there, an account with options is held only on days that have quotes or implied volatilities.
with positions as (
    select book_date as date, account, symbol, coalesce(role, 'position') as role, sum(quantity) as quantity
    from tailhouse.input.dated_positions
    group by all
),

listed as (select distinct symbol, product, expiry from futures where symbol not like '%:%')

select
    days.number,
    positions.*,
    symbols.kind,
    symbols.underlying,
    symbols.multiplier,
    symbols.expiry,
    listed.product,
    settlements.settle as price
from positions
inner join days on positions.date = days.date
inner join held_symbols as symbols on positions.symbol = symbols.symbol
left join listed on symbols.kind = 'future' and symbols.underlying = listed.symbol
left join stg_futures_prices as settlements
    on listed.product = settlements.product and listed.expiry = settlements.expiry and days.date = settlements.date
qualify
    not bool_or(symbols.kind = 'option' and positions.quantity <> 0) over (partition by days.date, positions.account)
    or days.date in (from quoted_days)

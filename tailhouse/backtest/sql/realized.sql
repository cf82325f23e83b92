-- One row per account, day and horizon of one or two days: the real profit of that day's book. It is NULL unless every
-- position has a price on both days, so that a gap never passes for a day without loss.
with spans as (
    select
        book.*,
        later.number - book.number as horizon,
        later.date as end_date,
        book.kind = 'cash' or book.quantity = 0 or (
            book.role = 'collateral' and book.quantity > 0
            and book.symbol in (select symbol from tailhouse.stg_securities where haircut_pct is not null)
        ) as is_riskless
    from book
    inner join later_days as later on book.number = later.earlier
),

-- A return that an edit has dropped breaks a security's total-return index, and starts a new piece of it.
indexed as (
    select
        steps.symbol,
        steps.date,
        steps.close,
        sum(coalesce(returns.log_return, 0)) over so_far as log_index,
        count(if(returns.log_return is null, 1, null)) over so_far as piece
    from price_steps as steps
    left join security_returns as returns on steps.symbol = returns.factor and steps.date = returns.date
    where steps.symbol in (select underlying from book)
    window so_far as (partition by steps.symbol order by steps.date)
),

-- An option that expires on the way is worth what it settled at, and from then on is the shares that it left.
legs as (
    select spans.*, if(kind in ('option', 'future'), least(expiry, end_date), end_date) as mark_date from spans
),

per_unit as (
    select
        legs.*,
        if(bought.piece = sold.piece, bought.close * (exp(sold.log_index - bought.log_index) - 1), null) as share_gain,
        case
            when legs.is_riskless then 0
            when legs.kind = 'share' then share_gain
            when legs.product is not null
                then if(settled.date = legs.end_date or legs.expiry <= legs.end_date, settled.settle - legs.price, null)
            when legs.kind = 'treasury' then if(legs.expiry <= legs.end_date, 0, later.price) - earlier.price + coalesce(
                (
                    select 100 * sum(periods.amount) from treasury_periods as periods
                    where periods.symbol = legs.symbol and periods.paid > legs.date and periods.paid <= legs.end_date
                ),
                0
            )
            -- After an adjustment, the same symbol is another contract.
            when exists (
                select 1 from tailhouse.input.corporate_actions as actions
                where
                    actions.symbol = legs.underlying and actions.kind in ('split', 'special_dividend')
                    and actions.ex_date > legs.date and actions.ex_date <= legs.mark_date
            ) then null
            when legs.mark_date < legs.end_date and later.shares <> 0
                then later.price - earlier.price + later.shares * share_gain
            else later.price - earlier.price
        end as gain
    from legs
    left join indexed as bought
        on legs.underlying = bought.symbol and if(legs.kind = 'share', legs.date, legs.mark_date) = bought.date
    left join indexed as sold on legs.underlying = sold.symbol and legs.end_date = sold.date
    left join marks as earlier on legs.symbol = earlier.symbol and legs.date = earlier.date
    left join marks as later on legs.symbol = later.symbol and legs.mark_date = later.date
    asof left join stg_futures_prices as settled
        on legs.product = settled.product and legs.expiry = settled.expiry and legs.end_date >= settled.date
)

select
    account,
    number,
    horizon,
    if(count(gain) = count(*), list_sum(list_sort(list(if(is_riskless, 0, quantity * multiplier * gain)))), null) as pnl,
    min(symbol) filter (gain is null) as unpriced
from per_unit
group by all

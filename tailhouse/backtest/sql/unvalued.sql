-- One row per day and symbol that only a model can value, that a book of a day or two before held, and that has no mark
-- yet. A book's profit is that of keeping it for two days, whatever was traded meanwhile.
select distinct later.date, '' as account, book.symbol, 'position' as role, 1.0::double as quantity
from book
inner join later_days as later on book.number = later.earlier
anti join marks on later.date = marks.date and book.symbol = marks.symbol
where
    book.leg is null and book.quantity <> 0 and later.date <= book.expiry
    and later.date <= (select max(date) from tailhouse.input.prices)
    and (book.date, book.symbol) in (select (date, symbol) from marks)
    and case book.kind
        when 'option'
            then later.date in (
                select date from tailhouse.input.option_quotes union select date from tailhouse.input.implied_vols
            )
        when 'future' then book.product is null
        when 'treasury' then later.date in (select date from curve_fits union select date from treasury_prices)
    end

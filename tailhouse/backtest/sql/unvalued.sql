-- One row per day and symbol that only a model can value, that a book of a day or two before held, and that has no mark
-- yet. A book's profit is that of keeping it for two days, whatever was traded meanwhile. The parameter says whether
-- positions have a book_date. Without one, only the options of strategies leave the book.
select distinct later.date, '' as account, book.symbol, 'position' as role, 1.0::double as quantity
from book
inner join later_days as later on book.number = later.earlier
anti join marks on later.date = marks.date and book.symbol = marks.symbol
where
    later.date <= book.expiry and later.date <= (select max(date) from tailhouse.input.prices)
    and case
        -- The profit of one day feeds only a baseline, so it is not worth a day that is not margined anyway.
        when book.leg is not null
            then book.kind = 'option'
            and (later.number = book.number + 2 or later.date = book.expiry or later.date in (select date from opened))
        when not ? or book.quantity = 0 or (book.date, book.symbol) not in (select (date, symbol) from marks) then false
        when book.kind = 'option' then later.date in (from quoted_days)
        when book.kind = 'future' then book.product is null
        when book.kind = 'treasury'
            then later.date in (select date from curve_fits union select date from treasury_prices)
    end
order by later.date

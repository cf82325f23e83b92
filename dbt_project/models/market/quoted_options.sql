-- One row per option series quoted today, with its terms and any reason to set its quote aside.
-- A zero bid with an ask is kept, as an upper bound.
with quotes as (select * from {{ ref('stg_option_quotes') }} where date = (select as_of from {{ ref('settings') }})),

underlyings as (select * from {{ ref('underlyings') }}),

terms as ({{ option_terms('quotes') }})

select
    terms.*,
    quotes.bid,
    quotes.ask,
    quotes.is_conflict,
    not terms.lacks_terms and terms.expiry_day <> 0 and terms.unit_strike > 0
    and coalesce(underlyings.spot > 0, false) as can_be_priced,
    case
        when terms.lacks_terms then 'adjusted root without terms'
        when terms.expiry_day = 0 then 'no time left'
        when terms.unit_strike <= 0 then 'strike not above zero'
        when coalesce(underlyings.spot <= 0, true) then 'underlying has no price'
        when quotes.is_conflict then 'two different quotes'
        when not isfinite(quotes.bid + quotes.ask) or quotes.bid < 0 then 'not a price'
        when quotes.ask <= 0 then 'empty'
        when quotes.bid > quotes.ask then 'crossed'
    end as set_aside
from terms
inner join quotes on terms.symbol = quotes.symbol
left join underlyings on terms.underlying = underlyings.symbol

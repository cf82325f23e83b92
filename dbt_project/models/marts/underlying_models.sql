-- One row per held underlying that is simulated: the models that move its price and its implied volatility.
with books as (select underlying from {{ ref('books') }}),

underlyings as (select * from {{ ref('priced_underlyings') }}),

volatilities as (select * from {{ ref('volatility_models') }})

select
    books.underlying,
    if(underlyings.factor like '%:LONG', 'schwartz_smith', coalesce(underlyings.model, 'security')) as price_model,
    if(price_model in ('volatility_index', 'variance'), 'SPX:ATM', underlyings.factor) as factor,
    volatilities.volatility_model
from books
inner join underlyings on books.underlying = underlyings.symbol
left join volatilities on books.underlying = volatilities.underlying
order by books.underlying

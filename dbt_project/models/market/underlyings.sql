-- One row per security or future that can be held or carry options: its price, the factor that moves it, and the
-- sub-portfolio in which it nets. A future nets with its underlying's index, or else with its own product.
with securities as (select * from {{ ref('securities') }}),

futures as (
    select * from {{ ref('futures') }}
    union all by name
    select *, true as is_from_index from {{ ref('index_futures') }}
    union all by name
    select *, 'volatility_index' as model, underlying as factor, 0 as price_age from {{ ref('parity_futures') }}
)

select
    securities.*,
    securities.symbol as factor,
    coalesce(securities.index, securities.symbol) as sub_portfolio,
    securities.kind = 'stock' as is_single_stock
from securities left join futures on securities.symbol = futures.symbol
where futures.symbol is null
union all by name
select
    futures.* exclude (root, underlying, product, is_current),
    'future' as kind,
    if(futures.model = 'generic', spots.index, null) as index,
    if(futures.model = 'generic', spots.asset_class, 'commodity') as asset_class,
    if(futures.model = 'generic', spots.price_doubt, null) as price_doubt,
    if(futures.model = 'generic', spots.vol_of_vol, null) as vol_of_vol,
    if(futures.model = 'generic', spots.vol_correlation, null) as vol_correlation,
    if(
        futures.model = 'synthetic' and futures.underlying <> 'VIX',
        '/' || futures.underlying,
        coalesce(spots.index, futures.underlying)
    ) as sub_portfolio,
    coalesce(futures.model = 'generic' and spots.kind = 'stock', false) as is_single_stock
from futures left join securities as spots on futures.underlying = spots.symbol

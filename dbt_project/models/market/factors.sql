-- One row per risk factor that has a history: a security, a synthetic future or a pivot, with the law of its shocks.
-- Synthetic futures on VIX are skewed.
with products as (select * from {{ ref('futures_products') }})

select symbol as factor, kind, 'nrig' as law, price_age, asset_class, index, proxy, proxy_correlation, volatility
from {{ ref('securities') }}
union all by name
select
    *,
    'future' as kind,
    if(product in (select products.product from products where products.underlying = 'VIX'), 'asymmetric_nrig', 'nrig')
        as law
from {{ ref('synthetic_series') }}
union all by name
select factor, 'pivot' as kind, 'pivot' as law, min(age) as price_age from {{ ref('pivot_history') }} group by all

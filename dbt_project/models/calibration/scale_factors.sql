-- One row per equity factor, where scale factors apply: its index's volatility since 1957 over that in the calibration
-- window, and at least 1. Products on RUT, DJI, NDX and OEX use their own index, and the rest SPX.
with prices as (
    select * from {{ ref('stg_prices') }}
    where
        symbol in ('SPX', 'RUT', 'DJI', 'NDX', 'OEX') and close is not null and date >= '1957-01-01'
        and (select scale_factors from {{ ref('settings') }})
),

marginals as (select * from {{ ref('marginals') }} where is_long_enough),

securities as (select * from {{ ref('securities') }} where asset_class in ('equity', 'inverse')),

returns as (
    select symbol, date, drops_return, ln(close / lag(close) over (partition by symbol order by date)) as log_return
    from prices
),

indices as (
    select
        returns.symbol,
        min(returns.date) as since,
        greatest(sqrt(list_var_pop(list(returns.log_return order by returns.date)) / min(marginals.sample_variance)), 1)
            as scale
    from returns inner join marginals on returns.symbol = marginals.factor
    where not returns.drops_return
    group by all
)

select
    securities.symbol || unnest(['', ':OVERNIGHT']) as factor,
    coalesce(own.symbol, usual.symbol) as index,
    coalesce(own.since, usual.since) as since,
    coalesce(own.scale, usual.scale) as scale
from securities
left join indices as own on securities.index = own.symbol
left join indices as usual on usual.symbol = 'SPX'
where coalesce(own.symbol, usual.symbol) is not null

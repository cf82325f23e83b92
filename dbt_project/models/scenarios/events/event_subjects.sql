-- One row per stock, or index with its funds, that has a coming event or option quotes. Its leader is the member with
-- quotes, else the index.
with securities as (select * from {{ ref('securities') }} where asset_class <> 'volatility'),

factors as (select * from {{ ref('factor_models') }}),

curves as (select * from {{ ref('atm_curves') }}),

dated as (select distinct symbol from {{ ref('stg_events') }} where years > 0),

settings as (select * from {{ ref('settings') }}),

members as (
    select
        coalesce(securities.index, securities.symbol) as subject,
        securities.symbol as leader,
        securities.kind = 'stock' as is_stock,
        curves.curve,
        coalesce(curves.source = 'surface', false) as are_quotes,
        dated.symbol is not null as is_dated,
        struct_pack(
            forecast := factors.forecast_variance,
            simulated := {{ floored_variance('factors') }}
        ) as usual
    from securities inner join settings on settings.scheduled_events
    inner join factors on securities.symbol = factors.factor
    left join curves on securities.symbol = curves.underlying
    left join dated on securities.symbol = dated.symbol
)

select * exclude (is_dated)
from members
qualify
    bool_or(are_quotes or is_dated) over (partition by subject)
    and row_number() over (partition by subject order by not are_quotes, curve is null, leader <> subject, leader) = 1

-- One row per quoted series that lies on a smile. The price is per unit of the underlying.
with expiries as (select * from {{ ref('smoothed_expiries') }} where smile is not null)

select unnest(symbols) as symbol, forward, unnest(series, recursive := true) from expiries

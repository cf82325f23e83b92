-- One row per node of the discount curve, today's included. The log discount factor is linear between nodes,
-- so forward_rate holds from a node to the next, and the last one beyond. With no instruments it is flat_rate.
with quoted as (select * from {{ ref('curve_instruments') }}),

cash_flows as ({{ par_cash_flows('quoted') }}),

settings as (select * from {{ ref('settings') }}),

instruments as (
    select
        cash_flows.matures,
        list(
            struct_pack(years := {{ years('cash_flows.paid - settings.as_of') }}, amount := cash_flows.amount)
            order by cash_flows.paid
        ) as flows
    from cash_flows cross join settings
    group by all
),

solved as (
    select list(matures order by matures) as dates, bootstrap(list(flows order by matures)) as logs
    from instruments
    having count(*) > 0
),

nodes as (
    select as_of as date, 0 as log_discount from settings
    union all
    select unnest(dates) as date, unnest(logs) as log_discount from solved
),

sloped as (
    select
        nodes.date,
        {{ years('nodes.date - settings.as_of') }} as years,
        nodes.log_discount,
        (nodes.log_discount - lead(nodes.log_discount) over by_date)
        / {{ years('lead(nodes.date) over by_date - nodes.date') }} as to_next
    from nodes cross join settings
    where nodes.log_discount is not null
    window by_date as (order by nodes.date)
)

select
    sloped.date,
    sloped.years,
    sloped.log_discount,
    exp(sloped.log_discount) as discount_factor,
    -sloped.log_discount / nullif(sloped.years, 0) as zero_rate,
    coalesce(sloped.to_next, lag(sloped.to_next) over (order by sloped.date), settings.flat_rate) as forward_rate
from sloped cross join settings

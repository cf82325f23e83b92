-- One row per liquidity class that is defined or that a user's grid names, and one for the lowest class: the
-- fault, if any, that would leave a position without a liquidation cost or a user's cell unused.
with classes as (select * from {{ ref('stg_liquidity_classes') }}),

cells as (select liquidity_class, count(*) as filled from {{ ref('stg_vega_grid') }} group by all),

named as (
    {%- for grid in ['vega_grid', 'vega_notional_grid', 'delta_grid', 'delta_notional_grid'] %}
    select liquidity_class, {{ place(grid) }} as place from {{ source('input', grid) }}
    {{ 'union all' if not loop.last }}
    {%- endfor %}
),

judged as (
    select
        classes.liquidity_class as subject,
        'lacks cells. Give it all its rows in ' || nullif(concat_ws(
            ', ',
            if(cells.filled = 25, null, 'vega_grid'),
            if(coalesce(classes.given_daily_vega, classes.seed_daily_vega) is null, 'vega_notional_grid', null),
            if(classes.half_spread_bp is null, 'delta_grid', null),
            if(classes.daily_dollars is null, 'delta_notional_grid', null)
        ), '') as fault
    from classes left join cells on classes.liquidity_class = cells.liquidity_class
    union all
    select named.liquidity_class, 'in ' || min(named.place) || ' is unknown. Name one of liquidity_classes' as fault
    from named anti join classes on named.liquidity_class = classes.liquidity_class
    group by all
    union all
    select
        'for unknown securities' as subject,
        if(bool_or(min_dollar_volume = 0), null, 'is missing. Give one class a min_dollar_volume of 0') as fault
    from classes
)

select 'liquidity_classes' as input_table, *, cast(fault is not null as int) as faults from judged

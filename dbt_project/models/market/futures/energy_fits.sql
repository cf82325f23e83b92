-- One row per energy product under the Schwartz-Smith model: its speed of reversion, and the daily steps of its two
-- factors. A product needs two contracts with a return on enough days, the latest among them; else it stays synthetic.
with steps as (select * from {{ ref('synthetic_steps') }} where gap = 1 and least(settle, previous_settle) > 0),

products as (
    select distinct product from {{ ref('futures_products') }} where underlying in ('CL', 'BZ', 'NG', 'HO', 'RB')
),

settings as (select * from {{ ref('settings') }}),

returns as (
    select
        steps.product,
        steps.age,
        {{ years('steps.expiry - steps.date') }} as years,
        ln(steps.settle / steps.previous_settle) as log_return
    from steps inner join settings on settings.energy_futures_model = 'schwartz_smith'
    inner join products on steps.product = products.product
    where steps.age < settings.calibration_days + 31
    qualify count(*) over (partition by steps.product, steps.age) > 1
),

gathered as (
    select returns.product, list(returns order by returns.age, returns.years) as moves
    from returns cross join settings
    group by all
    having count(distinct returns.age) >= min(settings.min_returns) and min(returns.age) < min(settings.latest_days)
),

fitted as (select product, fit_schwartz_smith(moves) as fit from gathered)

select product, unnest(fit) from fitted

-- One row per account and sub-portfolio with options: sqrt(sum of cost_i cost_j correlation_ij) over its buckets,
-- times the concentration factor. Its size is the vega that must trade, so buckets do not offset in it.
with buckets as (select * from {{ ref('bucket_vegas') }}),

classes as (select * from {{ ref('stg_liquidity_classes') }}),

notionals as (select * from {{ ref('daily_notionals') }}),

settings as (select * from {{ ref('settings') }}),

sizes as (
    select
        account,
        sub_portfolio,
        {{ fixed_sum('net_vega') }} as net_vega,
        {{ fixed_sum('abs(net_vega)') }} as gross_vega
    from buckets
    group by all
),

-- SPX's correlation falls by a factor for each step apart in delta and in tenor. A class scales all but the diagonal.
pairs as (
    select
        one.account,
        one.sub_portfolio,
        one.signed_cost * other.signed_cost as costs,
        abs(one.delta_bucket - other.delta_bucket) as delta_steps,
        abs(one.tenor_bucket - other.tenor_bucket) as tenor_steps,
        if(delta_steps + tenor_steps = 0, 1, classes.correlation_scale)
        * settings.delta_bucket_correlation ** delta_steps
        * settings.tenor_bucket_correlation ** tenor_steps as correlation
    from buckets as one cross join settings
    inner join buckets as other on one.account = other.account and one.sub_portfolio = other.sub_portfolio
    inner join classes on one.liquidity_class = classes.liquidity_class
),

combined as (
    select account, sub_portfolio, sqrt(greatest({{ whole_sum('costs * correlation') }}, 0)) as cost
    from pairs
    group by all
)

select
    sizes.*,
    {{ concentration_factor('sizes.gross_vega', 'notionals.daily_vega', 'settings.concentration_power') }}
        as concentration_factor,
    combined.cost * concentration_factor as vega_cost
from sizes cross join settings
left join combined on sizes.account = combined.account and sizes.sub_portfolio = combined.sub_portfolio
left join notionals on sizes.sub_portfolio = notionals.sub_portfolio

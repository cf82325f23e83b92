-- One row per account and sub-portfolio with options: sqrt(sum of cost_i cost_j correlation_ij) over its buckets,
-- times the concentration factor. Its size is the vega that must trade, so buckets do not offset in it.
with buckets as (select * from {{ ref('bucket_vegas') }}),

correlations as (select * from {{ ref('bucket_correlations') }}),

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

combined as (
    select
        one.account,
        one.sub_portfolio,
        sqrt(greatest({{ fixed_sum('one.signed_cost * other.signed_cost * correlations.correlation') }}, 0)) as cost
    from buckets as one
    inner join buckets as other on one.account = other.account and one.sub_portfolio = other.sub_portfolio
    inner join correlations
        on
            one.liquidity_class = correlations.liquidity_class
            and one.delta_bucket = correlations.delta_bucket and one.tenor_bucket = correlations.tenor_bucket
            and other.delta_bucket = correlations.other_delta_bucket
            and other.tenor_bucket = correlations.other_tenor_bucket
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

-- One row per portfolio and sub-portfolio: each bucket's net exposure times its half-spread and its concentration
-- factor, added without offset. The factor shown is the greatest of them. Treasuries net their DV01 in six buckets, and
-- anything else its dollar delta in one. Each leg of a calendar spread pays a share of the half-spread.
with positions as (select * from {{ ref('liquidation_positions') }}),

sub_portfolios as (select * from {{ ref('sub_portfolios') }}),

classes as (select * from {{ ref('stg_liquidity_classes') }}),

notionals as (select * from {{ ref('daily_notionals') }}),

grid as (select * from {{ ref('stg_treasury_grid') }}),

settings as (select * from {{ ref('settings') }}),

by_expiry as (
    select
        account, sub_portfolio, dv01_bucket, future_expiry,
        {{ whole_sum('coalesce(dv01, dollar_delta)') }} as net,
        if(future_expiry is null, 0, net) as in_future
    from positions
    group by account, sub_portfolio, dv01_bucket, future_expiry
),

-- `spread_exposure` is the delta that futures of different expiries cancel, counting both legs.
netted as (
    select
        account,
        sub_portfolio,
        dv01_bucket,
        {{ fixed_sum('net') }} as exposure,
        2 * least({{ fixed_sum('greatest(in_future, 0)') }}, {{ fixed_sum('greatest(-in_future, 0)') }})
            as spread_exposure
    from by_expiry
    group by all
),

-- A portfolio with a withdrawal has rows only for the sub-portfolio that the withdrawal changes.
portfolios as (
    select *, null as withdrawn from netted
    union all by name
    select
        netted.* exclude (exposure),
        positions.symbol as withdrawn,
        netted.exposure - settings.haircut_step * positions.pledged
        * cast(netted.dv01_bucket is not distinct from positions.dv01_bucket as int) as exposure
    from positions cross join settings
    inner join netted on positions.account = netted.account and positions.sub_portfolio = netted.sub_portfolio
    where positions.pledged is not null
),

deltas as (
    select
        portfolios.account,
        portfolios.withdrawn,
        portfolios.sub_portfolio,
        portfolios.exposure,
        portfolios.spread_exposure,
        coalesce(grid.half_spread_bp, classes.half_spread_bp / 10000) as half_spread,
        coalesce(grid.daily_dv01, notionals.daily_dollars) as daily_exposure
    from portfolios
    left join grid on portfolios.dv01_bucket = grid.bucket
    left join notionals on portfolios.sub_portfolio = notionals.sub_portfolio
    left join sub_portfolios on portfolios.sub_portfolio = sub_portfolios.sub_portfolio
    left join classes on sub_portfolios.liquidity_class = classes.liquidity_class
),

scaled as (
    select
        deltas.*,
        {{ concentration_factor('deltas.exposure', 'deltas.daily_exposure', 'settings.concentration_power') }}
            as factor,
        settings.spread_cost_share * deltas.spread_exposure
        * {{ concentration_factor(
            'deltas.spread_exposure / 2', 'deltas.daily_exposure', 'settings.concentration_power'
        ) }} as charged_legs
    from deltas cross join settings
)

select
    account,
    withdrawn,
    sub_portfolio,
    {{ fixed_sum('exposure') }} as net_delta,
    max(factor) as concentration_factor,
    {{ whole_sum('(abs(exposure) * factor + charged_legs) * half_spread') }} as delta_cost
from scaled
group by all

-- One row per held underlying that moves with a factor: all that fixes its price scenarios, given the seed.
-- A generic future takes its underlying's total return, and so keeps its ratio to the spot.
-- SPX and SPY are here even if nobody holds them, because the dependence stress ranks stocks by the market.
with contracts as (select * from {{ ref('held_contracts') }}),

factors as (select * from {{ ref('factor_models') }}),

underlyings as (select * from {{ ref('priced_underlyings') }}),

dividends as (select * from {{ ref('dividend_forecast') }}),

horizon as (select * from {{ ref('horizon') }}),

settings as (select * from {{ ref('settings') }}),

held as (
    select underlying from contracts where problem is null and kind <> 'cash'
    union
    select underlyings.symbol from underlyings cross join settings
    where underlyings.symbol in ('SPX', 'SPY') and underlyings.price_age < settings.stale_days
),

going_ex as (
    select
        dividends.symbol,
        sum(if(dividends.ex_date <= horizon.day_1, dividends.amount, 0)) as day_1,
        sum(if(dividends.ex_date > horizon.day_1, dividends.amount, 0)) as day_2
    from dividends inner join horizon on dividends.ex_date <= horizon.day_2
    group by all
)

select
    held.underlying,
    struct_pack(
        loading := factors.loading,
        garch := struct_pack(factors.omega, factors.alpha, factors.gamma, factors.beta),
        shape := factors.shape,
        forecast_variance := factors.forecast_variance,
        floor_variance := factors.floor_variance,
        overnight_share := settings.overnight_share,
        spot := underlyings.spot,
        dividends := [coalesce(going_ex.day_1, 0), coalesce(going_ex.day_2, 0)],
        skew := factors.skew,
        difference_scale := coalesce(factors.difference_scale, 0),
        last_point := underlyings.last_point
    ) as model
from held cross join settings
inner join underlyings on held.underlying = underlyings.symbol
inner join factors on underlyings.factor = factors.factor
left join going_ex on held.underlying = going_ex.symbol
where coalesce(underlyings.model, '') not in ('volatility_index', 'variance')

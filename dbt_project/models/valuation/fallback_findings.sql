-- One row per fallback that something held relies on.
with factors as (
    select * from {{ ref('factor_models') }}
    where factor in (
        select underlyings.factor
        from {{ ref('priced_underlyings') }} as underlyings
        inner join {{ ref('held_contracts') }} as contracts on underlyings.symbol = contracts.underlying
        where contracts.problem is null
    ) or factor = 'UST:LEVEL' and 'treasury' in (select held.kind from {{ ref('held_contracts') }} as held)
),

securities as (select * from {{ ref('securities') }}),

options as (select * from {{ ref('contract_values') }} where kind = 'option' and problem is null),

bonds as (
    select * from {{ ref('bonds') }}
    where symbol in (select held.symbol from {{ ref('held_contracts') }} as held where held.problem is null)
),

instruments as (select * from {{ ref('curve_instruments') }}),

sp500 as (select * from {{ ref('sp500_volatility') }}),

surfaces as (select * from {{ ref('held_surfaces') }}),

settings as (select * from {{ ref('settings') }})

select
    'outside_copula' as check_name,
    factor as subject,
    format(
        '{} has {} treatment, because {}. It {}, with a volatility of {:.0f}%.',
        factor, treatment, cause,
        if(
            driver = factor, 'keeps the correlations of the days that it has',
            format('follows {} at a correlation of {:.2f}', driver, correlation)
        ),
        100 * {{ annual_vol('greatest(forecast_variance, floor_variance)') }}
    ) as message
from factors
where treatment <> 'copula' and kind <> 'rate'
union all
select
    'unusable_proxy' as check_name,
    factors.factor,
    format('The proxy of {}, {}, is not in the copula. Name one that is.', factors.factor, securities.proxy) as message
from factors inner join securities on factors.factor = securities.symbol
where factors.treatment <> 'copula' and factors.driver <> securities.proxy
union all
select
    'short_floor' as check_name,
    factors.factor,
    format(
        'The volatility floor of {} rests on {} returns, which may hold no crisis. Add history if there is any.',
        factors.factor, factors.observations
    ) as message
from factors cross join settings
where factors.marginal in ('garch', 'constant') and factors.observations < 252 * settings.short_floor_years
union all
select
    'unquoted_options' as check_name,
    underlying,
    format(
        '{} held options on {} have no usable quote today, and are priced from {}. Add their quotes.',
        count(*), underlying, replace(price_source, 'surface', 'the surface')
    ) as message
from options
where
    price_source not in ('quote', 'intrinsic')
    -- The surface is where a FLEX or an exotic option is meant to be read.
    and (price_source <> 'surface' or symbol not in (select symbol from {{ ref('stg_contracts') }}))
group by underlying, price_source
union all
select
    'off_quote' as check_name,
    options.underlying,
    format(
        '{} held options on {} are valued well outside their quotes, such as {}. The chain allows arbitrage. Check it.',
        count(*), options.underlying, min(options.symbol)
    ) as message
from options inner join {{ ref('quoted_options') }} as quotes on options.symbol = quotes.symbol
where
    quotes.set_aside is null
    and greatest(quotes.bid - options.price, options.price - quotes.ask) > greatest(quotes.ask - quotes.bid, 0.02)
group by options.underlying
union all
select
    'stale_settlement' as check_name,
    underlying,
    format('{} has no settlement for today. Add it to futures_prices.', underlying) as message
from {{ ref('contract_values') }}
where kind = 'future' and price_source = 'stale_close'
union all
select
    'future_off_spot' as check_name,
    futures.symbol,
    format(
        '{} settled at {}, far from {} at {}. Check its settlement and multiplier.',
        futures.symbol, futures.spot, securities.symbol, securities.spot
    ) as message
from {{ ref('futures') }} as futures inner join securities on futures.factor = securities.symbol
where
    futures.model = 'generic' and futures.spot / securities.spot not between 0.7 and 1.4
    and futures.symbol in (select held.underlying from {{ ref('held_contracts') }} as held)
union all
select
    'no_curve_history' as check_name,
    'run' as subject,
    format(
        'The Treasury curve has {} treatment, because {}. Add ten years of treasury_yields, up to today.',
        treatment, cause
    ) as message
from {{ ref('factor_models') }}
where factor = 'UST:LEVEL' and treatment <> 'copula' and exists (select 1 from bonds)
union all
select
    'unpriced_treasuries' as check_name,
    'run' as subject,
    format(
        '{} held Treasuries have no price for today, and are valued {}. Add their clean prices to prices.',
        count(*), if(price_source = 'curve', 'off the curve', 'at an earlier one')
    ) as message
from bonds
where price_source <> 'close'
group by price_source
union all
select
    'price_off_curve' as check_name,
    symbol,
    format(
        'The price of {} is {:+.0f} basis points of yield off the curve. Check it, and its terms.',
        symbol, 10000 * (spread - usual_spread)
    ) as message
from bonds
where abs(spread - usual_spread) > 0.01 and abs(spread - usual_spread) * 10000 * dv01 > 0.002
union all
select
    'methodology_lacks_data' as check_name,
    'run' as subject,
    unnest(list_filter(
        [
            if(
                scale_factors and not exists (select 1 from {{ ref('scale_factors') }}),
                'No scale factor applies. Add the whole history of SPX to prices.', null
            ),
            if(
                sp500_model = 'pivots' and 'sp500' in (select volatility_model from {{ ref('volatility_models') }}),
                'S&P 500 options keep the surface model, for want of pivots. Add two years of implied_vols.', null
            )
        ],
        lambda text: text is not null
    )) as message
from settings
union all
select
    'no_vix' as check_name,
    'run' as subject,
    'S&P 500 volatility is simulated without '
    || concat_ws(' or ', if(uses_vix, null, 'VIX'), if(uses_vvix, null, 'VVIX'))
    || '. Add their history, and that of SPX, to prices.' as message
from sp500
where
    not (uses_vix and uses_vvix)
    and (
        exists (select 1 from surfaces where surfaces.is_sp500)
        or exists (select 1 from {{ ref('surface_future_models') }})
    )
union all
select
    'no_current_curve' as check_name,
    'run' as subject,
    coalesce(
        'The discount curve is that of ' || (select max(instruments.date) from instruments) || '.',
        format('Options are discounted at flat_rate, {:.2f}%.', 100 * flat_rate)
    ) || ' Add current rates or treasury_yields.' as message
from settings
where exists (select 1 from options) and not exists (select 1 from instruments where not instruments.is_stale)

-- One row per fallback in the model of a risk factor that moves something held.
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
        100 * {{ annual_vol(floored_variance('factors')) }}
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
        'The volatility floor of {} rests on {}, which may hold no crisis. Add history if there is any.',
        factors.factor, {{ counted('factors.observations', 'return[|s]') }}
    ) as message
from factors cross join settings
where factors.marginal in ('garch', 'constant') and factors.observations < 252 * settings.short_floor_years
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

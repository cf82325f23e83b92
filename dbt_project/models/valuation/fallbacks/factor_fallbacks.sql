-- One row per fallback in the model of a risk factor that moves something held.
-- The Treasury curve moves Treasuries, options, and the futures that follow a spot price.
with held as (
    select contracts.kind, underlyings.factor, underlyings.model
    from {{ ref('held_contracts') }} as contracts
    left join {{ ref('priced_underlyings') }} as underlyings on contracts.underlying = underlyings.symbol
    where contracts.problem is null
),

moving as (
    select factor from held
    union
    select 'UST:LEVEL' as factor from held where kind in ('treasury', 'option') or model = 'generic'
),

factors as (select * from {{ ref('factor_models') }} where factor in (select moving.factor from moving)),

doubts as (select * from {{ ref('raised_floors') }}),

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
    'no_curve_history' as check_name,
    'run' as subject,
    format(
        'The Treasury curve has {} treatment, because {}. Its level moves by {:.0f} basis points a day. '
        || 'Add ten years of treasury_yields, up to today.',
        treatment, cause, 10000 * sqrt({{ floored_variance('factors') }})
    ) as message
from factors
where treatment <> 'copula' and kind = 'rate'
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
        'The volatility floor of {} rests on {}, which may hold no crisis.{} Add history if there is any.',
        factors.factor, {{ counted('factors.observations', 'return[|s]') }}, doubts.remark
    ) as message
from factors inner join doubts on factors.factor = doubts.factor and doubts.cause = 'short'
where factors.marginal in ('garch', 'constant')
union all
select
    'smoothed_prices' as check_name,
    factors.factor,
    format(
        'Each return of {} is much like the one before, as when prices are averaged or interpolated.{} '
        || 'Give its real closes.', factors.factor, doubts.remark
    ) as message
from factors inner join doubts on factors.factor = doubts.factor and doubts.cause = 'smoothed'
union all
select
    'methodology_lacks_data' as check_name,
    'run' as subject,
    unnest(list_filter(
        [
            if(
                scale_factors and not exists (select 1 from {{ ref('scale_factors') }} where since < '1987-10-19'),
                'The scale factors lack the crashes that they rest on. Add the history of SPX since 1957 to prices.',
                null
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

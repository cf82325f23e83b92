-- One row per underlying of a held option: its volatility model, and all that fixes its scenarios, given the seed.
-- The S&P 500 group shares one factor. Any other underlying has pivots if their history allows. Otherwise it has one
-- factor, which follows its return at its class's correlation unless `securities` says otherwise, and shares in the
-- common factors. A partial history gives that factor its size and, if it is in the copula, its correlations.
with surfaces as (select * from {{ ref('held_surfaces') }}),

underlyings as (select * from {{ ref('priced_underlyings') }}),

factors as (select * from {{ ref('factor_models') }}),

classes as (select * from {{ ref('volatility_classes') }}),

curves as (select * from {{ ref('atm_curves') }}),

sp500 as (select * from {{ ref('sp500_volatility') }}),

settings as (select * from {{ ref('settings') }}),

classed as (
    select
        surfaces.underlying,
        case
            when surfaces.underlying in (select pivots.underlying from {{ ref('pivot_models') }} as pivots)
                then 'pivots'
            when surfaces.is_sp500 then 'sp500'
            else 'short_history'
        end as volatility_model,
        coalesce(underlyings.model = 'volatility_index', false) as follows_sp500,
        underlyings.vol_of_vol,
        underlyings.vol_correlation,
        factors.loading,
        coalesce(curves.curve, {{ flat_curve('surfaces.forecast_vol') }}) as curve,
        {{ simulated_class('underlyings', 'factors') }} as volatility_class
    from surfaces cross join settings
    inner join underlyings on surfaces.underlying = underlyings.symbol
    left join factors on underlyings.factor = factors.factor
    left join curves on surfaces.underlying = curves.underlying
),

own as (
    select
        classed.*,
        if(partial.is_in_copula and classed.vol_correlation is null, partial.loading, null) as history,
        coalesce(classed.vol_correlation, classes.vol_correlation) as correlation,
        coalesce(
            classed.vol_of_vol,
            partial.vol_of_vol,
            if(settings.common_volatility, classes.common_vol_of_vol, classes.vol_of_vol)
        ) as size,
        if(settings.common_volatility, classes.common_correlation, null) as common_correlation,
        if(classed.volatility_class = 'stock', settings.stock_vol_share, 0) as stock_share
    from classed cross join settings
    inner join classes on classed.volatility_class = classes.volatility_class
    left join {{ ref('partial_histories') }} as partial on classed.underlying = partial.underlying
    where classed.volatility_model = 'short_history'
),

chosen as (
    select
        classed.underlying,
        classed.volatility_model,
        'SPX:ATM' as factor,
        if(sp500.uses_vix, 'copula', 'conditional') as treatment,
        sp500.anchor,
        sp500.correlation,
        sp500.vol_of_vol,
        sp500.loading,
        coalesce(sp500.curve, classed.curve) as curve
    from classed cross join sp500
    where classed.volatility_model = 'sp500'
    union all by name
    select
        own.underlying,
        own.volatility_model,
        -- Options on the futures of one factor share their volatility factor too.
        if(own.follows_sp500, 'VIX', own.loading.factor) || ':ATM' as factor,
        if(own.history is null, 'conditional', 'copula') as treatment,
        if(own.follows_sp500, 'SPX:ATM', coalesce(own.history.factor, own.loading.factor)) as anchor,
        if(own.history is null, own.correlation, 1) as correlation,
        own.size as vol_of_vol,
        if(own.follows_sp500, sp500.loading, coalesce(own.history, own.loading)) as loading,
        own.curve,
        if(own.follows_sp500, struct_pack(factor := 'SPX:ATM', correlation := sp500.correlation), null) as link,
        if(
            own.history is null and own.common_correlation is not null and not own.follows_sp500,
            struct_pack(
                anchor := sp500.loading,
                anchor_correlation := sp500.correlation,
                correlation := own.common_correlation,
                stock_share := own.stock_share
            ),
            null
        ) as common
    from own cross join sp500
),

implied as (
    select pivots.underlying, pivots.age, pivots.vol
    from {{ ref('pivot_history') }} as pivots
    inner join {{ ref('partial_histories') }} as partial on pivots.factor = partial.factor
    union all
    select 'SPX:ATM' as underlying, age, close from {{ ref('index_closes') }} where symbol = 'VIX'
),

-- Today's implied volatility over its recent mean, and at least 1. VIX is the S&P 500's.
scales as (
    select
        implied.underlying,
        greatest(arg_min(implied.vol, implied.age) * count(*) / {{ fixed_sum('implied.vol') }}, 1) as fall_scale
    from implied inner join settings on implied.age < settings.vol_reversion_days
    group by all
    having min(implied.age) < min(settings.stale_days)
)

select
    chosen.* exclude (loading, curve, link, common),
    {{ volatility_struct(
        'factor', 'loading', 'correlation', 'vol_of_vol', 'curve', 'clock', 'link', 'common', 'coalesce(fall_scale, 1)'
    ) }} as model
from chosen inner join {{ ref('clocks') }} as clocks on chosen.underlying = clocks.underlying
left join scales on if(chosen.volatility_model = 'sp500', chosen.factor, chosen.underlying) = scales.underlying
union all by name
select underlying, volatility_model, 'copula' as treatment from classed where volatility_model = 'pivots'

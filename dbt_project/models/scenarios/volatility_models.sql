-- One row per underlying of a held option: its volatility model, and all that fixes its scenarios, given the seed.
-- The S&P 500 group shares one factor. Any other underlying has pivots if their history allows. Otherwise it has one
-- factor, which follows its return at its class's correlation unless `securities` says otherwise.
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
        case
            when underlyings.sub_portfolio = 'VIX' and underlyings.kind = 'future' then 'volatility_future'
            when factors.market_correlation < settings.inverse_correlation then 'inverse'
            when underlyings.asset_class in ('inverse', 'volatility') then 'inverse'
            when underlyings.is_single_stock then 'stock'
            when underlyings.asset_class = 'equity' then 'equity_index'
            else 'other'
        end as volatility_class
    from surfaces cross join settings
    inner join underlyings on surfaces.underlying = underlyings.symbol
    left join factors on underlyings.factor = factors.factor
    left join curves on surfaces.underlying = curves.underlying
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
        classed.underlying,
        classed.volatility_model,
        -- Options on the futures of one factor share their volatility factor too.
        if(classed.follows_sp500, 'VIX', classed.loading.factor) || ':ATM' as factor,
        'conditional' as treatment,
        if(classed.follows_sp500, 'SPX:ATM', classed.loading.factor) as anchor,
        coalesce(classed.vol_correlation, classes.vol_correlation) as correlation,
        coalesce(classed.vol_of_vol, classes.vol_of_vol) as vol_of_vol,
        if(classed.follows_sp500, sp500.loading, classed.loading) as loading,
        classed.curve,
        if(classed.follows_sp500, struct_pack(factor := 'SPX:ATM', correlation := sp500.correlation), null) as link
    from classed cross join sp500
    inner join classes on classed.volatility_class = classes.volatility_class
    where classed.volatility_model = 'short_history'
)

select
    * exclude (loading, curve, link),
    {{ volatility_struct('factor', 'loading', 'correlation', 'vol_of_vol', 'curve', 'link') }} as model
from chosen
union all by name
select underlying, volatility_model, 'copula' as treatment from classed where volatility_model = 'pivots'

-- One row: what the valuation of every underlying shares.
-- Stratified sampling spreads out the draws along the S&P 500, the mean stock and VIX, where the copula has them.
with settings as (select * from {{ ref('settings') }}),

indices as (
    select
        arg_min(scores, factor) filter (factor in ('SPX', 'SPY')) as sp500,
        arg_min(scores, factor) filter (factor = 'VIX') as vix
    from {{ ref('copula_scores') }}
    where is_in_copula and factor in ('SPX', 'SPY', 'VIX')
)

select
    horizon.close_years,
    struct_pack(
        settings.seed,
        settings.scenarios,
        settings.copula_days,
        strata := if(
            settings.sampling = 'stratified',
            struct_pack(sp500 := indices.sp500, mean_stock := market.mean_stock_scores, vix := indices.vix),
            null
        )
    ) as simulation,
    struct_pack(
        settings.vol_shock_degrees, settings.vol_shock_skew, settings.vol_shock_limit, settings.vol_decay,
        settings.vol_decay_slope, settings.vol_decay_anchor, settings.min_vol_decay, settings.max_vol_decay,
        settings.vol_decay_flat_days, settings.term_residuals, settings.term_residual_degrees, settings.skew_response,
        settings.skew_noise, settings.skew_moneyness_limit, settings.min_smile_share, settings.min_pivot_vol,
        settings.short_vol_days, settings.pivot_short_decay, settings.quiet_vol_falls
    ) as settings,
    curve.model as curve_model,
    settings.shared_trees
from settings cross join {{ ref('horizon') }} as horizon cross join {{ ref('curve_model') }} as curve
cross join indices cross join {{ ref('market_driver') }} as market

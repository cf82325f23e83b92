-- One row per risk factor whose returns vary: GARCH and the shape of its shocks, fitted on its latest returns and
-- then bounded by parameter_controls. `ages` and `gaps` go with `residuals`, oldest first, and those kept reach back
-- over the copula's window. The jumps of past events are left out of the fit, but stay in the sample variance, which is
-- the floor.
{{ config(tags=['kernels']) }}

with returns as (select * from {{ ref('returns') }}),

factors as (select * from {{ ref('factors') }}),

controls as (select * from {{ ref('stg_parameter_controls') }}),

settings as (select * from {{ ref('settings') }}),

event_days as (select * from {{ ref('event_days') }}),

jumps as (select factor, {{ fixed_sum('square * (1 - scale ** 2)') }} as squares from event_days group by all),

-- DuckDB gathers plain lists quickly, and takes several times as long as the UDF to put them in order.
whole as (
    select
        returns.factor,
        list(returns.age) as ages,
        list(returns.gap) as gaps,
        list(returns.daily_return * coalesce(event_days.scale, 1)) as daily_returns
    from returns inner join factors on returns.factor = factors.factor and returns.age >= factors.first_age
    left join event_days on returns.factor = event_days.factor and returns.age = event_days.age
    group by all
),

cut as (
    select
        whole.factor,
        latest_returns(whole.ages, whole.gaps, whole.daily_returns, settings.calibration_days) as latest
    from whole cross join settings
),

series as (select factor, len(latest.ages) as observations, unnest(latest) from cut),

-- A factor's own control comes last, so it prevails over its class's.
bounds as (
    select factors.factor, list(controls order by controls.factor nulls first) as controls
    from factors
    inner join controls on factors.factor = controls.factor or factors.kind = controls.class
    group by all
),

varying as (
    select series.*, factors.law, bounds.controls
    from series cross join settings
    inner join factors on series.factor = factors.factor
    left join bounds on series.factor = bounds.factor
    where
        series.observations >= settings.min_sample_returns
        and list_max(series.daily_returns) - list_min(series.daily_returns) > 1e-12
),

fitted as (
    select
        varying.factor,
        varying.observations,
        varying.observations >= settings.min_returns as is_long_enough,
        varying.ages,
        varying.gaps,
        list_avg(varying.daily_returns) as mean,
        (
            list_dot_product(varying.daily_returns[2:], varying.daily_returns[:-2]) / varying.observations - mean ** 2
        ) / list_var_pop(varying.daily_returns) as autocorrelation,
        if(settings.raw_correlation, varying.daily_returns, null) as raw_returns,
        calibrate(varying.daily_returns, varying.law, varying.controls, settings) as fit
    from varying cross join settings
),

opened as (select * exclude (mean, fit), unnest(fit) from fitted),

copula as (select first_age + days as reach from {{ ref('copula_window') }})

select
    opened.* replace (
        opened.sample_variance + coalesce(jumps.squares, 0) / opened.observations as sample_variance,
        opened.ages[-copula.reach:] as ages,
        opened.gaps[-copula.reach:] as gaps,
        opened.residuals[-copula.reach:] as residuals,
        opened.raw_returns[-copula.reach:] as raw_returns
    )
from opened cross join copula
left join jumps on opened.factor = jumps.factor

-- One row per risk factor whose returns vary: GJR-GARCH and the NRIG shape, fitted on its latest returns and
-- then bounded by parameter_controls. `ages` and `gaps` go with `residuals`, oldest first.
with returns as (select * from {{ ref('returns') }}),

securities as (select * from {{ ref('securities') }}),

controls as (select * from {{ ref('stg_parameter_controls') }}),

settings as (select * from {{ ref('settings') }}),

whole as (
    select
        factor,
        list_sort(list(struct_pack(date := date, age := age, gap := gap, daily_return := daily_return))) as days
    from returns
    group by all
),

series as (
    select
        whole.factor,
        whole.days[greatest(len(whole.days) - settings.calibration_days + 1, 1):] as latest,
        len(latest) as observations,
        list_transform(latest, lambda day: day.daily_return) as daily_returns,
        list_transform(latest, lambda day: day.age) as ages,
        list_transform(latest, lambda day: day.gap) as gaps
    from whole cross join settings
),

-- A factor's own control comes last, so it prevails over its class's.
bounds as (
    select securities.symbol as factor, list(controls order by controls.factor nulls first) as controls
    from securities
    inner join controls on securities.symbol = controls.factor or securities.kind = controls.class
    group by all
),

varying as (
    select series.*, bounds.controls
    from series cross join settings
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
        calibrate(varying.daily_returns, varying.controls, settings) as fit
    from varying cross join settings
)

select * exclude (fit), unnest(fit) from fitted

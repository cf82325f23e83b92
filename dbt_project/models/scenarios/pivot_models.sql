-- One row per pivot of an underlying of a held option, where all nine pivots and the underlying are in the copula.
with history as (select distinct factor, underlying, number from {{ ref('pivot_history') }}),

factors as (select * from {{ ref('factor_models') }} where treatment = 'copula'),

surfaces as (select * from {{ ref('held_surfaces') }})

select
    history.*,
    struct_pack(
        loading := factors.loading,
        garch := struct_pack(factors.omega, factors.alpha, factors.gamma, factors.beta),
        degrees := factors.shape,
        forecast_variance := factors.forecast_variance
    ) as model
from history
inner join factors on history.factor = factors.factor
semi join factors as own on history.underlying = own.factor
semi join surfaces on history.underlying = surfaces.underlying
qualify count(*) over (partition by history.underlying) = 9

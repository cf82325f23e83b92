-- One row per portfolio: a generalized Pareto tail fitted to its worst losses, as excesses over the next
-- worst, and the shortfall of that tail.
{{ config(tags=['kernels']) }}

with cases as (select * from {{ ref('stress_cases') }} where name = 'historical'),

tails as (select * from {{ ref('tail_sizes') }}),

sorted as (
    select cases.account, cases.withdrawn, list_sort(cases.worst)[:tails.evt_count + 1] as worst
    from cases cross join tails
),

excesses as (
    select
        account,
        withdrawn,
        -worst[1] as worst_loss,
        -worst[-1] as threshold,
        list_transform(worst[:-2], lambda pnl: -pnl - threshold) as excesses
    from sorted
),

fitted as (select * exclude (excesses), fit_pareto(excesses) as fit from excesses),

quantiles as (
    select
        fitted.* exclude (fit),
        fitted.fit.shape,
        fitted.fit.scale,
        fitted.fit.anderson_darling,
        fitted.fit.scale / fitted.fit.shape * ((tails.evt_count / tails.tail_count) ** fitted.fit.shape - 1) as excess
    from fitted cross join tails
)

select
    * exclude (excess),
    if(shape < 1, threshold + (excess + scale) / (1 - shape), null) as fitted_es
from quantiles

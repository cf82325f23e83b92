-- One row per risk factor with residuals in the copula's window, latest day first: the t4 scores of their
-- ranks, centred, zero on missing days, and scaled to unit length.
{{ config(tags=['kernels']) }}

with marginals as (select * from {{ ref('marginals') }}),

alignment as (select * from {{ ref('alignment') }}),

copula_window as (select * from {{ ref('copula_window') }}),

ranked as (
    select
        marginals.factor,
        marginals.is_long_enough,
        rank_shares(
            marginals.ages, marginals.gaps, coalesce(marginals.raw_returns, marginals.residuals),
            copula_window.first_age, copula_window.days
        ) as shares
    from marginals cross join copula_window
),

scored as (
    select factor, is_long_enough, list_transform(shares, lambda p: {{ t4_quantile('p') }}) as raw
    from ranked
    where list_min(shares) < list_max(shares)
),

measured as (
    select *, list_avg(raw) as mean, list_stddev_pop(raw) * sqrt(list_count(raw)) as length from scored
)

select
    measured.factor,
    measured.is_long_enough,
    alignment.is_aligned and measured.is_long_enough as is_in_copula,
    list_transform(measured.raw, lambda score: coalesce((score - measured.mean) / measured.length, 0)) as scores
from measured inner join alignment on measured.factor = alignment.factor

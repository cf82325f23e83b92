-- One row per risk factor outside the copula that keeps its residual: scores of unit length for every day. They are
-- c m + r, where r is what the market's scores m leave of the factor's own, on the days that it has.
with treatments as (select * from {{ ref('factor_treatments') }} where keeps_residual),

scores as (select * from {{ ref('copula_scores') }}),

market as (select * from {{ ref('market_driver') }}),

paired as (
    select
        scores.factor,
        treatments.correlation,
        list_zip(scores.scores, market.scores) as days,
        sqrt(list_sum(list_transform(days, lambda day: if(day[1] = 0, 0, day[2] ** 2)))) as market_length
    from treatments cross join market
    inner join scores on treatments.factor = scores.factor
),

summed as (
    select
        factor,
        list_transform(days, lambda day: correlation * day[2] * (1 - if(day[1] = 0, 0, 1 / market_length)) + day[1])
            as scores,
        sqrt(list_dot_product(scores, scores)) as length
    from paired
)

select factor, list_transform(scores, lambda score: score / length) as scores from summed

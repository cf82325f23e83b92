-- One row: what the factors outside the copula follow. It is the first aligned of RUT, SPX and SPY, else the
-- mean score of the aligned stocks, else a common draw, which has no scores. Where none of those is aligned, as when
-- the prices lack a recent day, any with enough returns will do.
with securities as (select * from {{ ref('securities') }}),

settings as (select * from {{ ref('settings') }}),

scores as (
    select scores.*
    from {{ ref('copula_scores') }} as scores cross join settings
    inner join securities on scores.factor = securities.symbol
    where securities.kind = 'stock' or securities.symbol in ('RUT', 'SPX', 'SPY')
    qualify if(
        settings.residual_correlations and not bool_or(scores.is_in_copula) over (),
        scores.is_long_enough,
        scores.is_in_copula
    )
),

stock_days as (
    select generate_subscripts(scores.scores, 1) as day, unnest(scores.scores) as score
    from scores inner join securities on scores.factor = securities.symbol
    where securities.kind = 'stock'
),

totals as (select day, {{ fixed_sum('score') }} as score from stock_days group by all),

summed as (select list(score order by day) as scores, sqrt({{ fixed_sum('score * score') }}) as length from totals),

candidates as (
    select list_position(['RUT', 'SPX', 'SPY'], factor) as precedence, factor as driver, scores
    from scores
    where precedence is not null
    union all
    select 4 as precedence, 'the mean stock' as driver, list_transform(scores, lambda x: x / length) as scores
    from summed
    where length > 1e-9
    union all
    select 5 as precedence, 'a common draw' as driver, [] as scores
)

select candidates.driver, candidates.scores, mean_stock.scores as mean_stock_scores
from candidates left join candidates as mean_stock on mean_stock.precedence = 4
order by candidates.precedence limit 1

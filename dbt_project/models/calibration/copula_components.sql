-- One row per component of the singular value decomposition of the copula's scores, largest first.
-- The first five carry each factor's correlation with them.
with scores as (select * from {{ ref('copula_scores') }} where is_in_copula),

decomposed as (
    select list(factor order by factor) as factors, decompose(list(scores order by factor), 5) as components
    from scores
    having count(*) > 0
),

components as (
    select
        generate_subscripts(components, 1) as component,
        unnest(components, recursive := true)
    from decomposed
)

select
    components.component,
    components.singular_value,
    components.singular_value ** 2 / len(decomposed.factors) as variance_share,
    if(len(components.loadings) > 0, map(decomposed.factors, components.loadings), null) as loadings
from components cross join decomposed

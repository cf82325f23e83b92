-- One row per symbol and term whose percentage looks like a fraction, being far below what its security moves: a
-- haircut of 1 or less that does not cover one deviation of two days, or a cliquet's cap or floor under 1 and under a
-- tenth of a period's deviation. A Treasury's yield is taken to move 10 basis points in two days.
with described as (select * from {{ ref('stg_securities') }}),

cliquets as (select * from {{ ref('stg_contracts') }} where kind = 'cliquet' and missing_terms is null),

settings as (select * from {{ ref('settings') }}),

moves as (
    select factor as symbol, 100 * sqrt(2 * {{ floored_variance('factors') }}) as two_days_pct
    from {{ ref('factor_models') }} as factors
    union all
    select symbol, 100 * 10 * abs(dv01) / price as two_days_pct from {{ ref('bonds') }}
),

bounds as (
    select
        symbol,
        underlying,
        unnest(['floor_pct', 'cap_pct']) as term,
        unnest([floor_pct, cap_pct]) as value,
        252 * {{ years('fixings[-1] - fixings[1]') }} / (len(fixings) - 1) as period_days
    from cliquets
),

doubts as (
    select described.symbol, 'haircut_pct' as term, described.haircut_pct as value
    from described inner join moves on described.symbol = moves.symbol
    where described.haircut_pct <= 1 and described.haircut_pct < moves.two_days_pct - 0.05
    union all
    select bounds.symbol, bounds.term, bounds.value
    from bounds inner join moves on bounds.underlying = moves.symbol
    where bounds.value <> 0 and abs(bounds.value) < least(1, moves.two_days_pct * sqrt(bounds.period_days / 2) / 10)
)

select
    doubts.symbol,
    doubts.term,
    format(
        'The {0} of {1} is {2:g}%, which is far less than it moves. Write 30 for 30%. '
        || 'If it is meant, add {1} to the setting meant_as_written.',
        doubts.term, doubts.symbol, doubts.value
    ) as message
from doubts inner join settings on not list_contains(settings.meant_as_written, doubts.symbol)

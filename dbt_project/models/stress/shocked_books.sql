-- One row per underlying that is simulated, with everything held in it repriced at given points: each contract in the
-- stress scenarios, and each account on the slide and at the points of the portfolio margin rule. A last row has no
-- underlying, and each account's whole profit in every stress scenario.
{{ config(tags=['kernels']) }}

with definitions as (select * from {{ ref('stress_definitions') }}),

books as (select * from {{ ref('books') }}),

held as (select underlying, bonds is not null as has_bonds, expiries is not null as has_options from books),

curves as (select number, curve from {{ ref('market_moves') }} where symbol = 'SPX'),

shared as (
    select
        held.underlying,
        list(
            struct_pack(
                -- Treasuries have no row of moves. Anything else that lacks a move must spoil its account.
                price := case
                    when held.has_bonds then 0
                    when not held.has_options or isfinite(vols.scale + vols.points) then moves.price
                end,
                vol_scale := coalesce(vols.scale, 0),
                vol_points := coalesce(vols.points, 0),
                elapsed := {{ years('definitions.days') }},
                level := curves.curve[1],
                slope := curves.curve[2],
                curvature := curves.curve[3]
            )
            order by definitions.number
        ) as points
    from held cross join definitions
    inner join curves on definitions.number = curves.number
    left join {{ ref('price_moves') }} as moves
        on definitions.number = moves.number and held.underlying = moves.underlying
    left join {{ ref('volatility_moves') }} as vols
        on definitions.number = vols.number and held.underlying = vols.underlying
    group by all
),

slide as (
    select list({{ own_point('price_pct / 100', 'vol_pct / 100') }} order by point) as points
    from {{ ref('slide_points') }}
),

rule as (
    select underlying, list({{ own_point('price_move', 0) }} order by point) as points
    from {{ ref('portfolio_margin_points') }}
    group by all
),

moved as (
    select
        books.underlying,
        underlyings.spot,
        books.expiries,
        books.bonds,
        books.holdings,
        books.pivot_clock as clock,
        list_concat(shared.points, slide.points, rule.points) as points
    from books cross join slide
    left join {{ ref('priced_underlyings') }} as underlyings on books.underlying = underlyings.symbol
    left join shared on books.underlying = shared.underlying
    left join rule on books.underlying = rule.underlying
),

gathered as (select list(moved) as every_book from moved),

layout as (select count(*) filter (origin <> 'reverse') as itemised, count(*) as shared from definitions),

shocked as (
    select
        shock_books(
            (select count(*) from {{ ref('held_accounts') }}),
            layout,
            settings.stress_vol_decay,
            world.curve_model,
            gathered.every_book
        ) as results
    from layout cross join gathered cross join {{ ref('world') }} as world cross join {{ ref('settings') }} as settings
)

select unnest(results, max_depth := 2) from shocked

-- One row per thing that is wrong with the user's stress scenarios, and per scenario that lies after the as-of date.
with given as (select *, {{ place('stress_rows') }} as place from {{ ref('stress_rows') }}),

market as (select symbol, age from {{ ref('index_closes') }} where follows_stocks),

stated as (
    select
        scenario,
        place,
        source_row,
        unnest(['price_pct', 'vol_pct', 'vol_points']) || ' of ' || name as what,
        unnest([price_pct, vol_pct, vol_points]) as value
    from given
    where level is not null
    union all
    select
        scenario,
        place,
        source_row,
        unnest(['rate_bp', 'days', 'from', 'to']) as what,
        unnest([rate_bp, days, epoch(from_date), epoch(to_date)]) as value
    from given
),

unusable as (
    select
        scenario,
        format(
            '{}: the target {} is unknown. Name a symbol of the run, a sector of securities, a liquidity class, '
            || 'stock, etf, index, future or ALL. Treasuries move by rate_bp.', place, target
        ) as message
    from given
    where target is not null and level is null
    union all
    select
        scenario,
        format(
            '{} and {} give {} two values in the scenario {}. Keep one.',
            arg_min(place, (value, source_row)), arg_max(place, (value, source_row)), what, scenario
        ) as message
    from stated
    group by scenario, what
    having min(value) < max(value)
    union all
    select scenario, format('{}: {} is the name of a shipped scenario. Choose another.', min(place), scenario)
    from given
    where scenario in (select named.scenario from {{ ref('named_scenarios') }} as named)
    group by scenario
    union all
    select
        given.scenario,
        format(
            '{}: no stock index, nor a fund of one, has closes from {} to {}, so those days cannot be replayed. '
            || 'Add that history to prices, or give the moves as price_pct.',
            given.place, given.from_date, given.to_date
        ) as message
    from given
    where given.from_date is not null and not given.is_later and not exists (
        select 1 from market as earlier inner join market as later on earlier.symbol = later.symbol
        where earlier.age = given.from_age and later.age = given.to_age and earlier.age > later.age
    )
)

select 'stress_scenarios' as input_table, scenario as subject, message, 1 as is_unusable, 0 as is_later from unusable
union all
select
    'stress_scenarios' as input_table,
    scenario as subject,
    format('{}: the scenario {} ends after the as-of date, and was left out.', min(place), scenario) as message,
    0 as is_unusable,
    1 as is_later
from given
where is_later
group by scenario

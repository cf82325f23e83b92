-- One row per held underlying whose scenarios are not kept for analysts: those with the fewest positions, where
-- there are more than `stored_underlyings`. No margin reads the kept ones.
with positions as (select * from {{ ref('valued_positions') }} where is_simulated),

settings as (select * from {{ ref('settings') }}),

ranked as (
    select underlying, row_number() over (order by count(*) desc, underlying asc) as place
    from positions
    group by underlying
)

select ranked.underlying from ranked inner join settings on ranked.place > settings.stored_underlyings

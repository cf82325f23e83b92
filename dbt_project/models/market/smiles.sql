-- One row per underlying and time on its volatility surface. The smiles come from its quotes, and from the
-- best-quoted root where several share a time; without quotes, from its latest current implied_vols.
with expiries as (select * from {{ ref('smoothed_expiries') }} where smile is not null),

vols as (select * from {{ ref('stg_implied_vols') }} where vol is not null),

calendar as (select * from {{ ref('calendar') }}),

settings as (select * from {{ ref('settings') }}),

quoted as (select distinct underlying from expiries),

current_vols as (
    select
        vols.*,
        {{ years(after_tenor('settings.as_of', 'vols.tenor') ~ ' - settings.as_of') }} as years
    from vols cross join settings
    inner join calendar on vols.date = calendar.date and calendar.age < settings.stale_days
    left join quoted on vols.symbol = quoted.underlying
    where quoted.underlying is null
    qualify vols.date = max(vols.date) over (partition by vols.symbol, vols.tenor)
),

smiles as (
    select underlying, years, 'surface' as source, smile
    from expiries
    qualify row_number() over (partition by underlying, years order by usable_quotes desc, root asc) = 1
    union all
    select
        symbol,
        years,
        'implied_vols' as source,
        smile_from_deltas(list(delta order by delta), list(vol order by delta), years) as smile
    from current_vols
    group by symbol, years
)

select *, smile_vol(smile, 0) as atm_vol from smiles

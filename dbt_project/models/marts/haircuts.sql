-- One row per complete account and collateral security. A simulated one's haircut is the fall in `total` per dollar
-- withdrawn, from the run's own scenarios and charges.
with positions as (select * from {{ ref('valued_positions') }} where is_pledged or haircut is not null),

totals as (select * from {{ ref('totals') }}),

settings as (select * from {{ ref('settings') }})

select
    positions.account,
    positions.symbol,
    coalesce(positions.haircut, (now.total - later.total) / (settings.haircut_step * positions.value)) as haircut,
    if(positions.is_pledged, 'portfolio', 'fixed') as kind,
    positions.value
from positions cross join settings
inner join totals as now on positions.account = now.account and now.withdrawn is null
left join totals as later on positions.account = later.account and positions.symbol = later.withdrawn
order by positions.account, positions.symbol

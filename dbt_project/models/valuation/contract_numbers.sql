-- One row per symbol that is simulated: its number within its underlying, by which the UDFs know it. Shares and
-- futures are the underlying itself, number 0.
with simulated as (select distinct symbol from {{ ref('valued_positions') }} where is_simulated),

contracts as (select * from {{ ref('held_contracts') }})

select
    symbol, kind, underlying, root, expiry, sign, unit_strike, is_exotic,
    if(kind in ('option', 'treasury'), row_number() over (partition by underlying order by symbol), 0) as contract
from contracts inner join simulated using (symbol)

-- One row per account, symbol and role. The price is as quoted; value and Greeks are the whole position's.
with positions as (select * from {{ ref('valued_positions') }})

select
    account,
    symbol,
    role,
    underlying,
    quantity,
    price,
    price_source,
    value,
    implied_vol,
    units * delta as delta,
    {%- for greek in ['gamma', 'vega', 'theta'] %}
    if(price is null, null, units * coalesce({{ greek }}, 0)) as {{ greek }},
    {%- endfor %}
    units * dv01 as dv01,
    problem as reason
from positions
order by account, symbol, role

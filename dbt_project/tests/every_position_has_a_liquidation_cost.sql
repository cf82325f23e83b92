-- A join that lost a position would lower its account's cost without a word.
{{ config(tags=['production']) }}

select positions.account, positions.symbol
from {{ ref('valued_positions') }} as positions
inner join {{ ref('margin') }} as margin on positions.account = margin.account
anti join {{ ref('liquidation_positions') }} as costed
    on positions.account = costed.account and positions.symbol = costed.symbol
where positions.is_simulated and margin.status = 'ok'

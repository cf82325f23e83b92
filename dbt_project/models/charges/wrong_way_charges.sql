-- One row per portfolio and affiliated security that it has positions on: what they lose together if it falls to
-- zero. A gain is no credit, and offsets nothing on another security, which might survive the member's default.
with positions as (select * from {{ ref('valued_positions') }} where quantity <> 0),

affiliates as (select * from {{ ref('stg_affiliates') }}),

portfolios as (select account, withdrawn from {{ ref('base_charges') }}),

settings as (select * from {{ ref('settings') }}),

losses as (
    select
        portfolios.account,
        portfolios.withdrawn,
        affiliates.security,
        positions.loss_at_zero
        * if(positions.is_pledged and positions.symbol = portfolios.withdrawn, 1 - settings.haircut_step, 1) as loss
    from positions cross join settings
    inner join affiliates
        on positions.account = affiliates.account and positions.affiliated_security = affiliates.security
    inner join portfolios on positions.account = portfolios.account
)

select account, withdrawn, security, greatest({{ whole_sum('loss') }}, 0) as charge
from losses
group by account, withdrawn, security

-- Per account, Greeks in dollars for the underlyings with the most vega and those that matter most to `es`, then one
-- row for all the others.
with shares as (
    select account, underlying, sum(contribution) as contribution
    from es_contributions semi join detailed using (account)
    group by all
),

greeks as (
    select
        positions.account,
        positions.underlying,
        sum(positions.delta * underlyings.spot) as delta,
        sum(positions.gamma * underlyings.spot ** 2 / 100) as gamma,
        sum(positions.vega) as vega,
        sum(positions.theta) as theta,
        sum(positions.dv01) as dv01
    from position_values as positions semi join detailed using (account)
    left join priced_underlyings as underlyings on positions.underlying = underlyings.symbol
    where positions.price_source <> 'cash'
    group by all
),

joined as (
    select
        greeks.*,
        shares.contribution,
        greeks.vega <> 0 and row_number() over (
            partition by greeks.account order by abs(greeks.vega) desc, greeks.underlying
        ) <= $by_vega as leads_in_vega
    from greeks inner join shares on greeks.account = shares.account and greeks.underlying = shares.underlying
),

ranked as (
    select
        *,
        row_number() over (partition by account order by leads_in_vega desc, abs(contribution) desc, underlying) as rank
    from joined
)

select
    account,
    if(rank <= $shown, underlying, null) as name,
    count(*) as size,
    sum(columns(['delta', 'gamma', 'vega', 'theta', 'dv01', 'contribution']))
from ranked
group by account, name
order by account, name is null, abs(sum(contribution)) desc, name

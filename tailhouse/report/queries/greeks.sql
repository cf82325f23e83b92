-- Per account, Greeks in dollars for the underlyings that matter most to `es`, then one row for all the others.
with shares as (select account, underlying, sum(contribution) as contribution from es_contributions group by all),

greeks as (
    select
        positions.account,
        positions.underlying,
        sum(positions.delta * underlyings.spot) as delta,
        sum(positions.gamma * underlyings.spot ** 2 / 100) as gamma,
        sum(positions.vega) as vega,
        sum(positions.theta) as theta,
        sum(positions.dv01) as dv01
    from position_values as positions
    left join priced_underlyings as underlyings on positions.underlying = underlyings.symbol
    where positions.price_source <> 'cash'
    group by all
),

ranked as (
    select
        greeks.*,
        shares.contribution,
        row_number() over (partition by greeks.account order by abs(shares.contribution) desc, greeks.underlying) as rank
    from greeks inner join shares on greeks.account = shares.account and greeks.underlying = shares.underlying
)

select
    account,
    if(rank <= $shown, underlying, null) as name,
    count(*) as size,
    sum(columns(['delta', 'gamma', 'vega', 'theta', 'dv01', 'contribution']))
from ranked
group by account, name
order by account, min(rank)

-- One row per account and fallback that it relies on, or check that warns of something it holds.
with positions as (
    select * from valued_positions semi join detailed using (account) where quantity <> 0 and problem is null
),

holdings as (
    select positions.account, models.*, bool_or(positions.kind = 'option') as has_options
    from positions inner join underlying_models as models on positions.underlying = models.underlying
    where positions.is_simulated
    group by all
),

-- These two are told position by position below.
warnings as (
    select distinct check_name, subject from data_quality
    where severity = 'warning' and check_name not in ('outside_copula', 'unquoted_options')
),

subjects as (
    select account, unnest([account, symbol, underlying]) as subject from positions
    union all
    select account, factor from holdings
    union all
    select account, sub_portfolio from liquidation_costs semi join detailed using (account)
),

used as (
    select account, 'price' as topic, price_source as fallback, symbol as name
    from positions
    where
        price_source not in ('close', 'cash', 'quote', 'intrinsic')
        -- The surface is where a FLEX or an exotic option is meant to be read.
        and (price_source <> 'surface' or symbol not in (select symbol from stg_contracts))
    union all
    select holdings.account, 'treatment', factors.treatment, holdings.underlying
    from holdings inner join factor_models as factors on holdings.factor = factors.factor
    where factors.treatment <> 'copula'
    union all
    select holdings.account, 'variance', factors.marginal, holdings.underlying
    from holdings inner join factor_models as factors on holdings.factor = factors.factor
    where factors.marginal in ('constant', 'default', 'given')
    union all
    select account, 'volatility', volatility_model, underlying
    from holdings
    where has_options and volatility_model = 'short_history'
    union all
    select subjects.account, 'warning', warnings.check_name, subjects.subject
    from subjects inner join warnings on subjects.subject = warnings.subject
)

select account, topic, fallback, count(*) as size, min(name, $shown) as names
from (select distinct * from used)
group by all
order by account, topic, fallback

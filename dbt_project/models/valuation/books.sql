-- One row per underlying that is simulated: its models, the options held on it, and who holds what.
-- Accounts and contracts go by number; contract 0 is the underlying itself.
with positions as (select * from {{ ref('valued_positions') }} where is_simulated),

accounts as (select * from {{ ref('held_accounts') }}),

contracts as (select * from {{ ref('held_contracts') }}),

option_values as (select * from {{ ref('option_values') }}),

expiries as (select * from {{ ref('held_expiries') }}),

securities as (select * from {{ ref('securities') }}),

price_models as (select * from {{ ref('price_models') }}),

volatility_models as (select * from {{ ref('volatility_models') }}),

options as (
    select
        contracts.symbol,
        contracts.root,
        contracts.expiry,
        row_number() over (partition by contracts.underlying order by contracts.symbol) as contract,
        struct_pack(
            contract := contract,
            sign := contracts.sign,
            strike := contracts.unit_strike,
            vol := option_values.implied_vol,
            price := option_values.price
        ) as terms
    from contracts
    inner join option_values on contracts.symbol = option_values.symbol
    semi join positions on contracts.symbol = positions.symbol
),

chains as (select root, expiry, list_sort(list(terms)) as options from options group by all),

held_expiries as (
    select
        expiries.underlying,
        list(
            struct_pack(
                terms := expiries.terms,
                spot := expiries.spot,
                expiry_day := expiries.expiry_day,
                settles_at_open := expiries.settles_at_open,
                is_physical := expiries.is_physical,
                smile := expiries.smile,
                options := chains.options
            )
            order by expiries.root, expiries.expiry
        ) as expiries
    from expiries inner join chains on expiries.root = chains.root and expiries.expiry = chains.expiry
    group by all
),

holdings as (
    select
        positions.underlying,
        list_sort(list(struct_pack(
            contract := if(positions.kind = 'share', 0, coalesce(options.contract, -1)),
            account := accounts.number,
            units := positions.units
        ))) as holdings
    from positions
    inner join accounts on positions.account = accounts.account
    left join options on positions.symbol = options.symbol
    group by all
)

select
    holdings.underlying,
    securities.kind = 'stock' as is_single_stock,
    price_models.model as price_model,
    volatility_models.model as volatility_model,
    held_expiries.expiries,
    holdings.holdings
from holdings
left join securities on holdings.underlying = securities.symbol
left join price_models on holdings.underlying = price_models.underlying
left join volatility_models on holdings.underlying = volatility_models.underlying
left join held_expiries on holdings.underlying = held_expiries.underlying

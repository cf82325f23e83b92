-- One row per underlying that is simulated: its models, the options held on it, and who holds what.
-- Accounts and contracts go by number; contract 0 is the underlying itself.
with positions as (select * from {{ ref('valued_positions') }} where is_simulated),

accounts as (select * from {{ ref('held_accounts') }}),

contracts as (select * from {{ ref('held_contracts') }}),

option_values as (select * from {{ ref('option_values') }}),

expiries as (select * from {{ ref('held_expiries') }}),

underlyings as (select * from {{ ref('priced_underlyings') }}),

price_models as (select * from {{ ref('price_models') }}),

volatility_models as (select * from {{ ref('volatility_models') }}),

surface_futures as (select * from {{ ref('surface_future_models') }}),

pivots as (select underlying, list(model order by number) as pivots from {{ ref('pivot_models') }} group by all),

options as (
    select
        contracts.symbol,
        contracts.root,
        contracts.expiry,
        row_number() over (partition by contracts.underlying order by contracts.symbol) as contract,
        struct_pack(
            contract := contract,
            "pivot" := {{ nearest_pivot('contracts.years', 'option_values.call_delta') }},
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
            contract := if(positions.kind <> 'option', 0, coalesce(options.contract, -1)),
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
    underlyings.is_single_stock,
    price_models.model as price_model,
    surface_futures.model as surface_future,
    volatility_models.model as volatility_model,
    pivots.pivots,
    held_expiries.expiries,
    holdings.holdings
from holdings
left join underlyings on holdings.underlying = underlyings.symbol
left join price_models on holdings.underlying = price_models.underlying
left join volatility_models on holdings.underlying = volatility_models.underlying
left join surface_futures on holdings.underlying = surface_futures.underlying
left join pivots on holdings.underlying = pivots.underlying
left join held_expiries on holdings.underlying = held_expiries.underlying

-- One row per held vanilla option that can be valued: its volatility, price and Greeks per unit of the underlying.
-- One that settles today is worth its intrinsic value, and has the delta of the shares that it leaves.
-- Where its underlying has no quotes, a broker's mark gives its volatility. A mark may be stale, so it cannot lower
-- that of a series in which anyone is short.
{{ config(tags=['kernels']) }}

with contracts as (
    select * from {{ ref('held_contracts') }} where kind = 'option' and not is_exotic and problem is null
),

expiries as (select * from {{ ref('held_expiries') }}),

quotes as (select * from {{ ref('quoted_options') }}),

series as (select * from {{ ref('smoothed_series') }}),

live as (
    select *, forward_price(terms, spot) as forward from expiries where expiry_day <> 0
),

chains as (
    select
        contracts.root,
        contracts.expiry,
        list_sort(list(struct_pack(
            contracts.symbol,
            contracts.sign,
            strike := contracts.unit_strike,
            mark := marks.mark * contracts.multiplier / contracts.units,
            is_short := marks.is_short
        ))) as options
    from contracts left join {{ ref('contract_marks') }} as marks on contracts.symbol = marks.symbol
    group by all
),

on_smile as (
    select
        chains.options,
        live.spot,
        live.source,
        live.terms,
        list_transform(chains.options, lambda one: one.strike) as strikes,
        smile_vols(live.smile, list_transform(strikes, lambda strike: ln(strike / live.forward))) as model_vols,
        marked_vols(if(live.source <> 'surface' and settings.use_marks, chains.options, null), live.terms, live.spot)
            as of_marks
    from chains cross join {{ ref('settings') }} as settings
    inner join live on chains.root = live.root and chains.expiry = live.expiry
),

chosen as (
    select
        *,
        list_transform(
            generate_series(1, len(options)),
            lambda n: if(
                options[n].is_short, greatest(of_marks[n], model_vols[n]), coalesce(of_marks[n], model_vols[n])
            )
        ) as vols
    from on_smile
),

measured as (
    select
        *,
        chain_greeks(list_transform(options, lambda one: one.sign), strikes, vols, terms, spot) as measures
    from chosen
),

priced as (
    select
        unnest(list_transform(options, lambda one: one.symbol)) as symbol,
        spot,
        if(unnest(vols) = unnest(of_marks), 'mark', source) as source,
        unnest(vols) as implied_vol,
        unnest(measures, recursive := true)
    from measured
)

select
    priced.* exclude (source),
    if(series.symbol is not null and quotes.set_aside is null and not series.breaks_bounds, 'quote', priced.source)
        as price_source
from priced
left join quotes on priced.symbol = quotes.symbol
left join series on priced.symbol = series.symbol
union all by name
select
    contracts.symbol,
    expiries.spot,
    'intrinsic' as price_source,
    greatest(contracts.sign * (expiries.spot - contracts.unit_strike), 0) as price,
    if(contracts.is_physical and price > greatest(expiries.exercise_threshold - 1e-9, 0), contracts.sign, 0) as delta,
    0 as gamma,
    0 as vega,
    0 as theta
from contracts
inner join expiries on contracts.root = expiries.root and contracts.expiry = expiries.expiry
where expiries.expiry_day = 0

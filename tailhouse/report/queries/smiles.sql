-- One row per smile shown: the underlyings with the most vega held, and of each the expiries with the most.
-- A smile has the usable quotes out of the money, within some standard deviations of the forward or held.
-- Gaps are per unit of the underlying, as the forward is.
with held as (select symbol, sum(abs(vega)) as vega from position_values group by all),

expiries as (
    select
        expiries.underlying,
        expiries.root,
        expiries.expiry,
        expiries.years,
        expiries.forward,
        expiries.atm_vol,
        exp(-expiries.terms.rate * expiries.years) as discount,
        coalesce(sum(held.vega), 0) as vega,
        min(options.strike) filter (held.vega > 0 and options.option_type = 'P') as lowest_held,
        max(options.strike) filter (held.vega > 0 and options.option_type = 'C') as highest_held,
        count(options.set_aside) as set_aside
    from smoothed_expiries as expiries
    inner join smoothed_options as options on expiries.root = options.root and expiries.expiry = options.expiry
    left join held on options.symbol = held.symbol
    where expiries.smile is not null
    group by all
),

totals as (select underlying, sum(vega) as vega from expiries group by all),

underlyings as (select underlying, row_number() over (order by vega desc, underlying) as rank from totals),

chosen as (
    select expiries.*, underlyings.rank, count(*) over () as smile_count
    from expiries inner join underlyings on expiries.underlying = underlyings.underlying
    qualify
        underlyings.rank <= $underlyings
        and row_number() over (
            partition by expiries.underlying order by expiries.vega desc, abs(expiries.years - 0.1), expiries.root
        ) <= $expiries
)

select
    chosen.*,
    list(options.strike order by options.strike) as strikes,
    list(terms.unit_strike order by options.strike) as unit_strikes,
    list(options.implied_vol order by options.strike) as vols,
    list(options.bid order by options.strike) as bids,
    list((options.bid - options.price) * terms.multiplier / terms.units order by options.strike) as bid_gaps,
    list((options.ask - options.price) * terms.multiplier / terms.units order by options.strike) as ask_gaps
from chosen
inner join smoothed_options as options on chosen.root = options.root and chosen.expiry = options.expiry
inner join quoted_options as terms on options.symbol = terms.symbol
where
    options.set_aside is null
    and isfinite(options.implied_vol)
    and options.option_type = if(options.strike < options.forward, 'P', 'C')
    and (
        terms.unit_strike between chosen.forward / exp($deviations * chosen.atm_vol * sqrt(chosen.years))
        and chosen.forward * exp($deviations * chosen.atm_vol * sqrt(chosen.years))
        or if(options.option_type = 'P', options.strike >= chosen.lowest_held, options.strike <= chosen.highest_held)
    )
group by all
order by chosen.rank, chosen.years, chosen.root

-- One row per stress scenario and underlying: the moves that the scenario gives it, by its most specific target, and
-- those that it really made in the days replayed. ALL is kept apart, because following an index comes before it. A
-- shock to an index's fund or future is also that of the index. Moves are fractions.
with definitions as (select * from {{ ref('stress_definitions') }}),

subjects as (select * from {{ ref('stress_subjects') }}),

past as (select * from {{ ref('past_moves') }}),

shocks as (select number, unnest(shocks, recursive := true) from definitions),

levels as (
    select symbol, kind, asset_class, unnest({{ target_levels() }}) as level, unnest(names) as names from subjects
),

-- To shock every index is not to say that VIX falls with them.
names as (
    select symbol, level, list_position({{ target_levels() }}, level) as rank, unnest(names) as name
    from levels
    where not (level = 'kind' and kind = 'index' and asset_class = 'volatility')
),

matched as (
    select
        shocks.number,
        names.symbol,
        names.rank,
        names.level = 'all' as is_all,
        min(shocks.price_pct) / 100 as price,
        if(
            count(shocks.vol_pct) + count(shocks.vol_points) > 0,
            [coalesce(min(shocks.vol_pct), 0) / 100, coalesce(min(shocks.vol_points), 0) / 100],
            null
        ) as vol
    from shocks inner join names on shocks.level = names.level and shocks.name = names.name
    group by all
),

given as (
    select
        number,
        symbol,
        arg_min(price, rank) filter (not is_all) as price,
        arg_min(vol, rank) filter (not is_all) as vol,
        arg_min(price, rank) filter (rank <= 2) as named_price,
        arg_min(vol, rank) filter (rank <= 2) as named_vol,
        min(price) filter (is_all) as all_price,
        min(vol) filter (is_all) as all_vol
    from matched
    group by all
),

own as (
    select
        definitions.number,
        subjects.*,
        given.* exclude (number, symbol),
        coalesce(exp(contracts.change) - 1, subjects.difference_scale * prices.change, exp(prices.change) - 1)
            as real_price,
        exp(vols.change) as real_vol_ratio
    from definitions cross join subjects
    left join given on definitions.number = given.number and subjects.symbol = given.symbol
    left join past as prices
        on definitions.number = prices.number and subjects.series = prices.factor and not prices.is_volatility
    left join past as contracts
        on
            definitions.number = contracts.number and not contracts.is_volatility
            and if(subjects.kind = 'future', subjects.symbol, null) = contracts.factor
    left join past as vols on definitions.number = vols.number and subjects.symbol = vols.factor and vols.is_volatility
),

tracked as (
    select
        number,
        leader,
        arg_min(named_price, (symbol <> 'SPY', symbol)) as named_price,
        arg_min(named_vol, (symbol <> 'SPY', symbol)) as named_vol,
        arg_min(real_price, (symbol <> 'SPY', symbol)) as real_price,
        arg_min(real_vol_ratio, (symbol <> 'SPY', symbol)) as real_vol_ratio
    from own
    where symbol <> leader and leverage = 1 and asset_class not in ('volatility', 'variance')
    group by all
)

select
    own.number,
    own.symbol,
    own.leader,
    coalesce(own.price, tracked.named_price) as price,
    coalesce(own.vol, tracked.named_vol) as vol,
    own.all_price,
    own.all_vol,
    coalesce(own.real_price, tracked.real_price) as real_price,
    coalesce(own.real_vol_ratio, tracked.real_vol_ratio) as real_vol_ratio
from own left join tracked on own.number = tracked.number and own.symbol = tracked.leader

-- One row per stress scenario and held underlying: the move in its price, as a fraction, and where that came from.
-- A fund or a future follows its leader, and a product of volatility follows VIX.
with definitions as (select * from {{ ref('stress_definitions') }}),

subjects as (select * from {{ ref('stress_subjects') }} where is_held),

direct as (select * from {{ ref('direct_moves') }}),

market as (select * from {{ ref('market_moves') }}),

vix as (select * from {{ ref('vix_moves') }}),

-- The remaining variance takes the shock of its tenor, and the day's move is realized.
variance as (
    select
        futures.symbol,
        futures.points,
        futures.remainder,
        vol_shock_weight(cast(futures.years as double), settings.stress_vol_decay) as weight
    from {{ ref('variance_futures') }} as futures cross join {{ ref('settings') }} as settings
    where futures.years is not null
),

sourced as (
    select
        definitions.number,
        definitions.vix_future_decay,
        subjects.*,
        own.price as given_price,
        own.real_price,
        struct_pack(leaders.price, leaders.index, leaders.beta) as led_move,
        leaders.curve,
        vix.sp500_price,
        vix.ratio,
        -- A fund of VIX futures holds those of a month.
        greatest(coalesce(subjects.years / {{ years(30) }}, 1), 0) as months,
        case
            when subjects.has_settled then 'unmoved'
            when own.price is not null then 'given'
            when subjects.asset_class = 'volatility' and own.real_price is not null and vix.given_ratio is null
                then 'history'
            when subjects.asset_class in ('volatility', 'variance') then 'volatility'
            when subjects.leader = subjects.symbol then leaders.source
            when own.real_price is not null and leaders.source <> 'given' then 'history'
            else 'follows'
        end as source
    from definitions cross join subjects
    inner join direct as own on definitions.number = own.number and subjects.symbol = own.symbol
    inner join vix on definitions.number = vix.number
    left join market as leaders on definitions.number = leaders.number and subjects.leader = leaders.symbol
)

select
    sourced.number,
    sourced.symbol as underlying,
    case
        when sourced.source = 'unmoved' then 0
        when sourced.given_price is not null then sourced.given_price
        when sourced.source = 'history' then sourced.real_price
        when sourced.asset_class = 'variance'
            then variance.points / sourced.spot * (
                ln(greatest(1 + sourced.sp500_price, 0.01)) ** 2
                + variance.remainder * (greatest(1 + (sourced.ratio - 1) * variance.weight, 0) ** 2 - 1)
            )
        when sourced.symbol = 'VIX' then sourced.ratio - 1
        when sourced.asset_class = 'volatility'
            then greatest(
                sourced.leverage * (sourced.ratio ** ((1 + sourced.months) ** -sourced.vix_future_decay) - 1), -1
            )
        when sourced.leader = sourced.symbol then sourced.led_move.price
        else
            greatest(1 + sourced.leverage * {{ or_nan('sourced.led_move.price') }}, 0)
            * exp(if(sourced.has_carry, sourced.curve[1] * sourced.years, 0)) - 1
    end as price,
    sourced.source,
    case
        when sourced.source = 'follows' then sourced.leader
        when sourced.source = 'volatility' then 'VIX'
        when sourced.source like '%beta' then sourced.led_move.index
    end as follows,
    case
        when sourced.source = 'follows' then sourced.leverage
        when sourced.source like '%beta' then sourced.led_move.beta
    end as beta
from sourced left join variance on sourced.symbol = variance.symbol

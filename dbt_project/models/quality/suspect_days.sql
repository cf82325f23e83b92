-- One row per security and day whose return is in doubt, with the likeliest cause and the row that would settle it.
-- A split is a lone jump near a whole ratio. A crash or a squeeze is seldom lone: the days around it are wild too,
-- and its volume soars. Falls of a third are so common that only a known, ordinary volume makes one look like 3 for 2.
with returns as not materialized (
    select
        returns.factor as symbol,
        returns.date,
        returns.age,
        returns.volume,
        returns.log_return,
        ln(returns.adjustment_step) as step,
        returns.log_return - coalesce(step, 0) as close_return,
        greatest(abs(returns.log_return), abs(close_return)) > least(settings.spike_return, settings.suspect_return)
        or abs(step) > settings.adjustment_step as is_large
    from {{ ref('security_returns') }} as returns cross join {{ ref('settings') }} as settings
),

securities as (select * from {{ ref('securities') }}),

settings as (select * from {{ ref('settings') }}),

-- Only the securities with a large move need their days put in order.
moved as (
    select distinct
        returns.symbol,
        -- A volatility index moves that far in earnest.
        if(securities.asset_class = 'volatility', 3, 1) as leeway
    from returns inner join securities on returns.symbol = securities.symbol
    where returns.is_large
),

days as (
    select
        returns.*,
        moved.leeway,
        lag(returns.log_return) over backwards as next_return,
        lag(returns.close_return) over backwards as next_close_return
    from returns cross join settings
    inner join moved on returns.symbol = moved.symbol
    window backwards as (partition by returns.symbol order by returns.age)
    -- The returns on which a marginal is fitted.
    qualify row_number() over backwards <= settings.calibration_days
),

totals as (select symbol, sum(log_return ** 2) as squares from days group by all),

large as (select * from days where is_large),

wanted as (select symbol, age as large_age, age + unnest(range(-5, 6)) as age from large),

around as (
    select
        wanted.symbol,
        wanted.large_age,
        avg(abs(days.log_return)) as usual_move,
        nullif(median(days.volume) filter (days.age > wanted.large_age), 0) as usual_volume
    from days inner join wanted on days.symbol = wanted.symbol and days.age = wanted.age
    where days.age <> wanted.large_age
    group by all
),

measured as (
    select
        large.*,
        around.* exclude (symbol, large_age),
        exp(abs(large.log_return)) as factor,
        if(large.log_return < 0 and factor < 1.75, 1.5, round(factor)) as ratio
    from large left join around on large.symbol = around.symbol and large.age = around.large_age
),

judged as (
    select
        measured.*,
        case
            when
                abs(measured.close_return) > settings.spike_return * measured.leeway
                and abs(measured.close_return + measured.next_close_return) < 0.15 * abs(measured.close_return)
                and abs(measured.log_return + measured.next_return) < 0.15 * abs(measured.close_return)
                then 'spike'
            -- A payout makes the adjusted return the smaller one. Today's close is the price, so it is checked anyway.
            when
                abs(measured.step) > settings.adjustment_step
                and (abs(measured.log_return) > abs(measured.close_return) or measured.age = 0)
                then 'adj_close_parts'
            when
                measured.ratio > 1 and measured.leeway = 1
                and abs(measured.factor / measured.ratio - 1) < settings.split_tolerance * least(measured.ratio - 1, 1)
                and measured.usual_move between 1e-9 and abs(measured.log_return) / 12
                and coalesce(measured.volume / measured.usual_volume < 2.5 * measured.ratio, measured.ratio >= 2)
                then 'unrecorded_split'
            when abs(measured.log_return) > settings.suspect_return * measured.leeway then 'suspect_return'
        end as cause
    from measured cross join settings
),

-- The way back from a spike is no fault of its own.
causes as (
    select judged.*
    from judged
    window history as (partition by judged.symbol order by judged.date)
    qualify
        judged.cause is not null
        and not coalesce(
            lag(judged.cause) over history = 'spike' and lag(judged.next_return) over history = judged.log_return, false
        )
)

select
    causes.symbol,
    causes.date,
    causes.cause,
    exp(causes.log_return) - 1 as move,
    exp(causes.close_return) - 1 as close_move,
    if(causes.log_return < 0, causes.ratio, 1 / causes.ratio) as split_ratio,
    (causes.log_return ** 2 + if(causes.cause = 'spike', causes.next_return ** 2, 0))
    / greatest(totals.squares, 1e-12) as variance_share,
    -- Returns come from adj_close where there is one, and recording a split does not change that.
    if(causes.cause = 'unrecorded_split' and causes.step is null, 'corporate_actions', 'price_edits') as fix_table,
    {{ fix_row('causes.date', 'causes.symbol') }} || case
        when fix_table = 'corporate_actions' then format(',split,{:g}', split_ratio)
        when causes.cause = 'spike' then ',drop,,a spike'
        when causes.cause = 'adj_close_parts' and causes.age = 0 then ',replace,CLOSE,close and adj_close disagree'
        when causes.cause = 'adj_close_parts' then ',drop_return,,a jump in adj_close alone'
        when causes.cause = 'unrecorded_split' then ',drop_return,,a split that adj_close lacks'
        else ',drop_return,,not a market move'
    end as fix_row
from causes inner join totals on causes.symbol = totals.symbol

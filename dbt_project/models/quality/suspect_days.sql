-- One row per security and day whose return is in doubt, with the likeliest cause and the row that would settle it.
-- A split is a lone jump near a whole ratio. A crash or a squeeze is seldom lone: the days around it are wild too,
-- and its volume soars. Falls of a third are so common that only a known, ordinary volume makes one look like 3 for 2.
with steps as (select * from {{ ref('price_steps') }}),

prices as (select * from {{ ref('stg_prices') }}),

returns as (select * from {{ ref('security_returns') }}),

securities as (select * from {{ ref('securities') }}),

settings as (select * from {{ ref('settings') }}),

days as (
    select
        steps.symbol,
        steps.date,
        steps.age,
        prices.volume,
        returns.log_return,
        ln(steps.adjustment_step) as step,
        returns.log_return - coalesce(step, 0) as close_return,
        lead(returns.log_return) over history as next_return,
        lead(returns.log_return - coalesce(ln(steps.adjustment_step), 0)) over history as next_close_return,
        -- A volatility index moves that far in earnest.
        if(securities.asset_class = 'volatility', 3, 1) as leeway
    from returns cross join settings
    inner join steps on returns.factor = steps.symbol and returns.date = steps.date
    inner join prices on steps.symbol = prices.symbol and steps.date = prices.date
    inner join securities on steps.symbol = securities.symbol
    window history as (partition by steps.symbol order by steps.date)
    -- The returns on which a marginal is fitted.
    qualify count(*) over (partition by steps.symbol) - row_number() over history < settings.calibration_days
),

totals as (select symbol, sum(log_return ** 2) as squares from days group by all),

large as (
    select days.*
    from days cross join settings
    where
        greatest(abs(days.log_return), abs(days.close_return)) > least(settings.spike_return, settings.suspect_return)
        or abs(days.step) > settings.adjustment_step
),

measured as (
    select
        large.*,
        avg(abs(around.log_return)) as usual_move,
        nullif(median(around.volume) filter (around.age > large.age), 0) as usual_volume,
        exp(abs(large.log_return)) as factor,
        if(large.log_return < 0 and factor < 1.75, 1.5, round(factor)) as ratio
    from large
    left join days as around on large.symbol = around.symbol and abs(large.age - around.age) between 1 and 5
    group by all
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

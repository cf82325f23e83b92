-- One row per limit: the value of its measure, or the reason that it is unknown. A member's measure is the sum of its
-- accounts', and in a stress scenario one account's gain offsets no other's loss.
{% set of_margin = [
    'nav', 'collateral', 'var', 'es', 'es_standard_error', 'base', 'error_compensation', 'concentration', 'dependence',
    'stress', 'risk_reversal', 'liquidation_cost', 'add_ons', 'total', 'excess',
] %}

with limits as (select * from {{ source('input', 'limits') }}),

earlier as (select * from {{ source('input', 'earlier_margins') }}),

margins as (select * from {{ ref('margin') }}),

described as (select * from {{ ref('stg_accounts') }}),

positions as (select * from {{ ref('position_values') }} where quantity <> 0),

underlyings as (select * from {{ ref('priced_underlyings') }}),

stresses as (select * from {{ ref('stress_results') }}),

numbered as (select *, row_number() over (order by source_file, source_row) as number from limits),

day_before as (select max(as_of) as as_of from earlier),

covered as (
    select number, measure, account from numbered where account is not null
    union all
    select numbered.number, numbered.measure, described.account
    from numbered inner join described on numbered.member = described.member
),

-- In dollars, which add across underlyings. Gamma is for a rise of 1%. Cash and Treasuries have no spot.
greeks as (
    select
        positions.account,
        {{ whole_sum('if(positions.delta = 0, 0, positions.delta * underlyings.spot)') }} as delta,
        {{ whole_sum('if(positions.gamma = 0, 0, positions.gamma * underlyings.spot ** 2 / 100)') }} as gamma,
        {{ whole_sum('positions.vega') }} as vega,
        {{ whole_sum('positions.theta') }} as theta,
        {{ fixed_sum('positions.dv01') }} as dv01
    from positions left join underlyings on positions.underlying = underlyings.symbol
    where positions.account in (select covered.account from covered)
    group by positions.account
),

of_accounts as (
    select
        covered.number,
        covered.account,
        case covered.measure
            {%- for name in of_margin %}
            when '{{ name }}' then margins.{{ name }}
            {%- endfor %}
            {%- for greek in ['delta', 'gamma', 'vega', 'theta', 'dv01'] %}
            when '{{ greek }}' then coalesce(greeks.{{ greek }}, 0)
            {%- endfor %}
            when 'margin_call' then greatest(0 - margins.excess, 0)
            when 'total_change' then margins.total - coalesce(earlier.total, 0)
        end as value,
        case
            when margins.account is null
                then format('{} has no positions in this run. If that is right, give it a row of USD.', covered.account)
            when margins.status <> 'ok' then format('{} is incomplete.', covered.account)
            when covered.measure <> 'total_change' then null
            when day_before.as_of is null then 'The warehouse has no run of an earlier day.'
            when earlier.account is not null and earlier.total is null
                then format('{} was incomplete on {}.', covered.account, day_before.as_of)
        end as reason
    from covered cross join day_before
    left join margins on covered.account = margins.account
    left join greeks on covered.account = greeks.account
    left join earlier on covered.account = earlier.account and day_before.as_of = earlier.as_of
),

sums as (
    select number, {{ whole_sum('value') }} as value, arg_min(reason, account) as reason from of_accounts group by all
),

scenario_losses as (
    select
        covered.number,
        stresses.scenario,
        {{ fixed_sum('greatest(0 - stresses.pnl, 0)') }} as loss,
        min(covered.account) filter (stresses.pnl is null) as unvalued
    from covered inner join stresses on covered.account = stresses.account
    where covered.measure = 'worst_stress_loss'
    group by covered.number, stresses.scenario, stresses.origin
),

worst as (
    select number, max(loss) as loss, min(unvalued || ' has no value in ' || scenario || '.') as reason
    from scenario_losses
    group by all
),

-- If the evening's prices never came, the margins are those of an earlier day.
freshest as (select min(price_age) as age from {{ ref('underlyings') }})

select
    numbered.* exclude (source_file, source_row),
    {{ place('numbered') }} as place,
    case
        when freshest.age > 0 then 'Nothing has a price for the day. Add its closes to prices.'
        when sums.reason is not null then sums.reason
        when worst.reason is not null then worst.reason
        when numbered.measure = 'worst_stress_loss' and worst.loss is null
            then 'The run has no stress scenarios. Set stress_tests to true, or add stress_scenarios.'
        when isfinite(coalesce(worst.loss, sums.value)) is not true then 'It has no finite value.'
    end as why_unknown,
    if(why_unknown is null, coalesce(worst.loss, sums.value), null) as value
from numbered cross join freshest
left join sums on numbered.number = sums.number
left join worst on numbered.number = worst.number

{#
    Each row of the CTE `instruments` (kind, rate, starts, matures), once for each payment per dollar lent, the loan
    included. Deposits and futures pay once and swaps annually, on actual/360. Treasuries pay twice a year, and bills
    once on actual/365. Dates are not moved off holidays.
#}
{% macro par_cash_flows(instruments) %}
    with counted as (
        select
            *,
            if(kind = 'treasury', 6, 12) as months,
            unnest(range(if(kind in ('swap', 'treasury'), date_diff('month', starts, matures) // months, 0) + 1))
                as periods
        from {{ instruments }}
    ),

    schedule as (
        select
            *,
            cast(matures - to_months(cast(months * periods as int)) as date) as paid,
            cast(matures - to_months(cast(months * (periods + 1) as int)) as date) as since
        from counted
        {# The end of a month can leave a stub of a few days, which belongs to the first period. -#}
        where periods = 0 or paid > starts + 3
    )

    select *, starts as paid, cast(-1 as double) as amount from {{ instruments }}
    union all by name
    select
        * exclude (months, periods, since),
        cast(paid = matures as int) + rate * case
            when kind in ('deposit', 'future') then (paid - starts) / 360
            when kind = 'swap' then (paid - if(since > starts + 3, since, starts)) / 360
            when since < starts - 3 then (paid - starts) / 365
            else 0.5
        end as amount
    from schedule
{% endmacro %}

{# Interest per 100 of face value on a date within a row of treasury_periods. #}
{% macro accrued(period, date) %}
    {{ period }}.coupon_pct / 2 * greatest({{ date }} - {{ period }}.accrues_from, 0)
    / ({{ period }}.paid - {{ period }}.since)
{% endmacro %}

{% macro curve_factors() %}
    (select unnest(['UST:LEVEL', 'UST:SLOPE', 'UST:CURVATURE']) as factor, unnest([1, 2, 3]) as number)
{% endmacro %}

{# Business days that hold a whole calibration window of the curve, bond holidays apart. #}
{% macro curve_days() %}1.05 * settings.calibration_days{% endmacro %}

-- One row per finding about the input, ranked: those of the gate, of the reader, and of the quotes that smoothing
-- could not use. A finding that is not about one symbol concerns whatever is held.
with gate as (select * from {{ ref('quality_gate') }}),

notes as (select * from {{ source('input', 'notes') }}),

-- What-if redoes this model, and staging would go through the quotes of every day.
quotes as (
    select distinct date, symbol from {{ source('input', 'option_quotes') }}
    where date = (select as_of from {{ ref('settings') }})
),

options as (select * from {{ ref('quoted_options') }}),

series as (select * from {{ ref('smoothed_series') }}),

needs as (select * from {{ source('input', 'needs') }}),

products as (select * from {{ ref('stg_products') }} where kind = 'future'),

-- A mini future takes the prices of its sibling, and the S&P 500 and its volatility indices drive every volatility.
held as (
    select replace(unnest([symbol, root, underlying]), '-', '') as name from needs
    union
    select products.root
    from products inner join needs on products.underlying = needs.underlying
    where needs.kind in ('future', 'contract') or needs.underlying = 'VIX'
    union
    select unnest(['SPX', 'VIX', 'VVIX']) from needs where kind in ('option', 'future', 'contract')
),

findings as (
    select * exclude (run_id) from gate where severity <> 'passed'
    union all by name
    select * exclude (input_table), if(severity = 'warning', 1.0, null) as weight from notes
    union all by name
    select
        'unmarked_special_dividend' as check_name, 'warning' as severity, symbol as subject, ex_date as date, symbol,
        message
    from {{ ref('doubtful_dividends') }}
    union all by name
    select
        'unknown_quotes' as check_name,
        'warning' as severity,
        'option_quotes' as subject,
        max(quotes.date) as date,
        format(
            {{ counted('count(*)', 'quote[ is|s are] not in OSI form and [was|were] not used[:|, such as] {}.') }},
            min(quotes.symbol)
        ) as message
    from quotes anti join options on quotes.symbol = options.symbol
    having count(*) > 0
    union all by name
    select
        'quotes_set_aside' as check_name,
        'info' as severity,
        options.underlying as subject,
        options.underlying as symbol,
        format(
            {{ counted('count(*)', 'quote[|s] on {} [was|were] set aside. smoothed_options.set_aside says why.') }},
            options.underlying
        ) as message
    from options left join series on options.symbol = series.symbol
    where options.expiry_day <> 0 and (options.set_aside is not null or coalesce(series.breaks_bounds, true))
    group by options.underlying
)

select
    findings.* exclude (symbol),
    findings.symbol is null or held.name is not null as is_held,
    {{ finding_rank() }} as rank
from findings left join held on replace(findings.symbol, '-', '') = held.name
order by rank

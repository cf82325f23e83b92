-- One row per input table and symbol that it names: whether the market data knows that symbol. Of the roots in
-- option_quotes, also whether any of their quotes are of the as-of date.
with needs as (select * from {{ source('input', 'needs') }}),

quotes as (select * from {{ source('input', 'option_quotes') }}),

securities as (select * from {{ ref('securities') }}),

futures as (select * from {{ ref('futures') }}),

products as (select * from {{ ref('stg_products') }}),

settings as (select * from {{ ref('settings') }}),

-- An option's root drops the dash of a share class, and a chain on a volatility index implies its own futures.
known as (
    select unnest([symbol, replace(symbol, '-', '')]) as name from securities
    union
    select unnest([symbol, symbol[:-3] || symbol[-1], root, underlying]) from futures
    union
    select unnest([symbol, symbol[:-3] || symbol[-1]]) from {{ ref('index_futures') }}
    union
    select underlying from products where model = 'volatility_index' and kind = 'option'
    union
    select root from products where kind = 'option' and underlying in (select securities.symbol from securities)
),

chains as (
    select
        {{ option_root('quotes.symbol') }} as root,
        max(quotes.date) as last_date,
        bool_or(quotes.date = settings.as_of) as is_current,
        min(quotes.source_file) as place
    from quotes cross join settings
    where quotes.symbol <> root
    group by all
),

named as (
    select
        'positions' as input_table,
        if(kind in ('future', 'share'), symbol, underlying) as subject,
        if(kind = 'future', ltrim(symbol, '/'), underlying) as name,
        place
    from needs
    where kind not in ('cash', 'treasury')
    union all
    select 'option_quotes' as input_table, chains.root, coalesce(products.underlying, chains.root), chains.place
    from chains left join products on chains.root = products.root and products.kind = 'option'
    {%- for table, column in [
        ('corporate_actions', 'symbol'), ('implied_vols', 'symbol'), ('futures_prices', 'product'),
        ('events', 'symbol'), ('securities', 'symbol'), ('contracts', 'underlying'),
    ] %}
    union all
    select '{{ table }}' as input_table, {{ column }}, {{ column }} as name, min(source_file) as place
    from {{ source('input', table) }}
    group by all
    {%- endfor %}
)

select
    named.input_table,
    named.subject,
    min(named.place) as place,
    cast(bool_or(known.name is null and named.input_table = 'positions') as int) as is_unknown,
    cast(bool_or(known.name is null and named.input_table <> 'positions') as int) as is_unmatched,
    cast(bool_or(not chains.is_current) as int) as is_stale_chain,
    max(chains.last_date) as last_date
from named
left join known on named.name = known.name
left join chains on if(named.input_table = 'option_quotes', named.subject, null) = chains.root
group by all

-- One row per symbol that the user or the seed describes. The user's cells win where they are filled. The underlying
-- of a currency option is a currency. A fund with leverage follows its index and does not track it, or its options
-- would take the index's volatility.
with given as (select distinct * exclude (source_file, source_row) from {{ source('input', 'securities') }}),

seed as (select * from {{ ref('known_securities') }}),

known as (
    select * from seed
    union all by name
    select distinct underlying as symbol, 'index' as kind, 'currency' as asset_class, 'currency' as liquidity_class
    from {{ source('input', 'contracts') }}
    where kind = 'currency' and underlying not in (select seed.symbol from seed)
),

merged as (
    select
        coalesce(given.symbol, known.symbol) as symbol,
        coalesce(given.kind, known.kind) as kind,
        -- Only a fund or an index tracks an index. For a stock the column may mean membership, which nets nothing.
        if(coalesce(given.kind, known.kind) in ('etf', 'index'), coalesce(given.index, known.index), null) as index,
        -- A ticker that the user calls a stock is not the fund of that name.
        if(given.kind = 'stock', null, known.asset_class) as asset_class,
        if(given.kind = 'stock', null, known.liquidity_class) as usual_liquidity_class,
        coalesce(given.leverage, if(given.kind = 'stock', null, known.leverage)) as leverage,
        coalesce(given.follows, if(given.kind = 'stock', null, known.follows)) as follows,
        given.* exclude (symbol, kind, index, leverage, follows)
    from given full join known on given.symbol = known.symbol
)

select
    * replace (
        if(leverage <> 1, null, index) as index,
        coalesce(follows, if(leverage <> 1, index, null)) as follows
    )
from merged

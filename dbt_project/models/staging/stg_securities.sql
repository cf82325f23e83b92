-- One row per symbol that the user or the seed describes. The user's cells win where they are filled.
with given as (select distinct * exclude (source_file, source_row) from {{ source('input', 'securities') }}),

known as (select * from {{ ref('known_securities') }})

select
    coalesce(given.symbol, known.symbol) as symbol,
    coalesce(given.kind, known.kind) as kind,
    -- A ticker that the user calls a stock is not the fund of that name.
    coalesce(given.index, if(given.kind = 'stock', null, known.index)) as index,
    if(given.kind = 'stock', null, known.asset_class) as asset_class,
    given.* exclude (symbol, kind, index)
from given full join known on given.symbol = known.symbol

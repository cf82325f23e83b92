-- One row: how the opens are drawn of underlyings that have no real ones. If a fund on the S&P 500 has real
-- opens, they follow its night and its session.
with scores as (select * from {{ ref('copula_scores') }} where is_in_copula),

securities as (select * from {{ ref('securities') }} where index = 'SPX'),

settings as (select * from {{ ref('settings') }}),

nights as (select * from scores where factor like '%:OVERNIGHT'),

fund as (
    select
        arg_min(days.scores, (days.factor <> 'SPY', days.factor)) as day_scores,
        arg_min(nights.scores, (days.factor <> 'SPY', days.factor)) as night_scores
    from securities
    inner join scores as days on securities.symbol = days.factor
    inner join nights on securities.symbol || ':OVERNIGHT' = nights.factor
)

select struct_pack(share := settings.overnight_share, fund.day_scores, fund.night_scores) as model
from settings cross join fund

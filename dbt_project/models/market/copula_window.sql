-- One row: how many days the copula spans, and how many of them a factor may miss. Where no series is long
-- enough, the window shrinks to the longest one.
with returns as (select * from {{ ref('returns') }}),

settings as (select * from {{ ref('settings') }}),

longest as (select coalesce(max(age) + 1, 0) as span from returns),

sized as (
    select
        greatest(least(longest.span - settings.latest_days, settings.copula_days), settings.min_returns) as days,
        settings.max_missing_share
    from longest cross join settings
)

select days, cast(floor(days * max_missing_share + 1e-9) as bigint) as max_missing from sized

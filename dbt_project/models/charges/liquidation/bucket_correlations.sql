-- One row per liquidity class and pair of vega buckets. SPX's correlation falls by a factor for each step apart in
-- delta and in tenor; a class scales all but the diagonal.
with classes as (select * from {{ ref('stg_liquidity_classes') }}),

numbers as (select * from {{ ref('vega_buckets') }}),

settings as (select * from {{ ref('settings') }}),

buckets as (
    select by_delta.bucket as delta_bucket, by_tenor.bucket as tenor_bucket
    from numbers as by_delta cross join numbers as by_tenor
)

select
    classes.liquidity_class,
    one.delta_bucket,
    one.tenor_bucket,
    other.delta_bucket as other_delta_bucket,
    other.tenor_bucket as other_tenor_bucket,
    if(one = other, 1, classes.correlation_scale)
    * settings.delta_bucket_correlation ** abs(one.delta_bucket - other.delta_bucket)
    * settings.tenor_bucket_correlation ** abs(one.tenor_bucket - other.tenor_bucket) as correlation
from classes cross join buckets as one cross join buckets as other cross join settings

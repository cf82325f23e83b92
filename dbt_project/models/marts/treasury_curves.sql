-- One row per source and day: the Nelson-Siegel factors, and how well they fit.
select
    date,
    source,
    factors[1] as level,
    factors[2] as slope,
    factors[3] as curvature,
    len(errors) as instruments,
    10000 * sqrt(list_dot_product(errors, errors) / len(errors)) as rms_error_bp,
    10000 * list_median(list_transform(errors, lambda miss: abs(miss))) as median_error_bp
from {{ ref('curve_fits') }}
order by date, source

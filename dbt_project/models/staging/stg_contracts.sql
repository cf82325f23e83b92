-- One row per symbol in `contracts`, with the names of any terms that its kind needs and it lacks. Fixings are dates,
-- between spaces, commas or semicolons.
{% set needs = {
    'option_type': ['futures_option', 'flex', 'currency', 'asian', 'forward_start', 'binary'],
    'strike': ['futures_option', 'flex', 'currency', 'asian', 'binary'],
    'exercise': ['futures_option', 'flex'],
    'multiplier': ['variance_future', 'currency', 'cliquet'],
    'foreign_rate_pct': ['currency'],
    'strike_pct': ['forward_start'],
    'floor_pct': ['cliquet'],
} %}

with contracts as (
    select distinct
        * exclude (source_file, source_row, fixings),
        list_sort(list_transform(
            regexp_extract_all(fixings, '[^[:space:],;]+'), lambda day: try_cast(day as date)
        )) as fixings
    from {{ source('input', 'contracts') }}
),

judged as (
    select
        *,
        start < expiry as has_start,
        list_unique(fixings) = len(fixings) and fixings[-1] <= expiry as has_fixings
    from contracts
)

select
    * exclude (has_start, has_fixings),
    nullif(concat_ws(
        ' and ',
        {%- for term, kinds in needs.items() %}
        if(kind in {{ kinds }} and {{ term }} is null, '{{ term }}', null),
        {%- endfor %}
        if(kind in ('variance_future', 'forward_start') and has_start is not true, 'a start before its expiry', null),
        if(kind in ('asian', 'cliquet') and has_fixings is not true, 'fixings (distinct dates, up to expiry)', null),
        if(kind = 'cliquet' and len(fixings) = 1, 'a second fixing', null),
        if(kind = 'cliquet' and cap_pct < floor_pct, 'a cap_pct above its floor_pct', null)
    ), '') as missing_terms
from judged

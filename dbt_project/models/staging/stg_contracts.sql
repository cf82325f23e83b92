-- One row per symbol in `contracts`. It has a problem if its kind is unknown, if it lacks a term that its kind needs,
-- or if it has one that its kind would ignore. Fixings are dates, between spaces, commas or semicolons. A cliquet's
-- start is its first fixing.
{% set kinds = ['futures_option', 'variance_future'] + option_styles() %}
{% set needs = {
    'option_type': ['futures_option', 'flex', 'currency', 'asian', 'forward_start', 'binary'],
    'strike': ['futures_option', 'flex', 'currency', 'asian', 'binary'],
    'exercise': ['futures_option', 'flex'],
    'multiplier': ['variance_future', 'currency', 'cliquet'],
    'foreign_rate_pct': ['currency'],
    'strike_pct': ['forward_start'],
    'floor_pct': ['cliquet'],
} %}
{# When a term is used, or says only what is assumed anyway. #}
{% set honoured = {
    'option_type': "kind not in ('variance_future', 'cliquet') or kind = 'cliquet' and option_type = 'C'",
    'strike': "kind in " ~ needs['strike'],
    'exercise': "kind in ('futures_option', 'flex', 'currency') or exercise = 'european'",
    'settlement': "kind in ('futures_option', 'flex', 'currency') or settlement = 'cash'",
    'start': "kind in ('variance_future', 'forward_start')
        or start <= if(kind in ('asian', 'cliquet'), fixings[1], as_of)",
    'fixings': "kind in ('asian', 'cliquet') or fixings = if(kind = 'forward_start', [start, expiry], [expiry])",
    'strike_pct': "kind = 'forward_start' or kind = 'cliquet' and strike_pct = 100",
    'floor_pct': "kind = 'cliquet'",
    'cap_pct': "kind = 'cliquet'",
    'foreign_rate_pct': "kind not in ('futures_option', 'variance_future')",
} %}

with given as (
    select distinct
        * exclude (source_file, source_row, fixings),
        list_sort(list_transform(
            regexp_extract_all(fixings, '[^[:space:],;]+'), lambda day: try_cast(day as date)
        )) as fixings
    from {{ source('input', 'contracts') }}
),

contracts as (
    select * replace (if(kind = 'cliquet' and start < fixings[1], [start] || fixings, fixings) as fixings) from given
),

judged as (
    select
        contracts.*,
        settings.as_of,
        contracts.start < contracts.expiry as has_start,
        list_unique(contracts.fixings) = len(contracts.fixings) and contracts.fixings[-1] <= contracts.expiry
            as has_fixings,
        bool_or(contracts.kind = 'currency') over (partition by contracts.underlying) as is_on_currency
    from contracts cross join {{ ref('settings') }} as settings
)

select
    * exclude (as_of, has_start, has_fixings, is_on_currency),
    nullif(concat_ws(
        ' and ',
        {%- for term, needed_by in needs.items() %}
        if(kind in {{ needed_by }} and {{ term }} is null, '{{ term }}', null),
        {%- endfor %}
        if(kind <> 'currency' and is_on_currency and foreign_rate_pct is null, 'foreign_rate_pct', null),
        if(kind in ('variance_future', 'forward_start') and has_start is not true, 'a start before its expiry', null),
        if(kind in ('asian', 'cliquet') and has_fixings is not true, 'fixings (distinct dates, up to expiry)', null),
        if(kind = 'cliquet' and len(fixings) = 1, 'a second fixing', null),
        if(kind = 'cliquet' and cap_pct < floor_pct, 'a cap_pct above its floor_pct', null)
    ), '') as missing_terms,
    nullif(concat_ws(
        ' and ',
        {%- for term, rule in honoured.items() %}
        if({{ term }} is not null and ({{ rule }}) is not true, '{{ term }}', null){{ ',' if not loop.last }}
        {%- endfor %}
    ), '') as unused_terms,
    case
        when kind not in {{ kinds }}
            then format(
                '{} is of a kind that tailhouse does not margin: {}. Name one of {{ kinds | join(", ") }}.',
                symbol, kind
            )
        when missing_terms is not null
            then format('{} lacks {}. Add that to its row in contracts.', symbol, missing_terms)
        when unused_terms is not null
            then format(
                '{} is of the kind {}, which cannot honour its {}. Check the kind, or clear that in contracts.',
                symbol, kind, unused_terms
            )
    end as problem
from judged

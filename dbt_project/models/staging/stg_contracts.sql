-- One row per symbol in `contracts`, with the names of any terms that its kind needs and it lacks.
select distinct
    * exclude (source_file, source_row),
    nullif(concat_ws(
        ' and ',
        if(kind = 'futures_option' and option_type is null, 'option_type', null),
        if(kind = 'futures_option' and strike is null, 'strike', null),
        if(kind = 'futures_option' and exercise is null, 'exercise', null),
        if(kind = 'variance_future' and multiplier is null, 'multiplier', null),
        if(kind = 'variance_future' and coalesce(start >= expiry, true), 'a start before its expiry', null)
    ), '') as missing_terms
from {{ source('input', 'contracts') }}

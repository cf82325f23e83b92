-- One row per file and table that it was read as: its rows, and the titles, totals and remarks that were set aside.
with files as (select * from {{ source('input', 'files') }} where input_table <> 'settings'),

skipped as (
    select
        input_table,
        source_file,
        count(subject) as faults,
        count(*) - count(subject) as set_aside,
        list('row ' || source_row || ', ' || reason order by source_row) filter (subject is null) as reasons
    from {{ source('input', 'set_aside') }}
    group by all
)

select
    files.input_table,
    files.source_file as subject,
    files.layout,
    files.rows_read,
    files.rows_read + coalesce(skipped.faults, 0) as rows_given,
    coalesce(skipped.set_aside, 0) as set_aside,
    array_to_string(skipped.reasons[:3], '; ') as reasons
from files left join skipped on files.input_table = skipped.input_table and files.source_file = skipped.source_file

-- One row per symbol and date that has a price edit: its values before and after, and the reason.
select * from {{ ref('applied_edits') }} order by symbol, date

-- One row per account whose untouched underlyings a what-if carries over from a stored run, so none in a run. The
-- lists are the stored account's, and `before` names an account that holds what the touched underlyings were.
select
    cast(null as varchar) as account,
    cast(null as varchar) as before,
    cast(null as double[]) as pnl,
    cast(null as double[]) as perfect,
    cast(null as double[]) as zero
where false

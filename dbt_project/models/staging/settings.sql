-- One row: the run's identifier and every setting.
select * from {{ source('input', 'settings') }}

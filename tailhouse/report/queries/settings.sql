-- One row.
select * from settings

-- One row: the run's identifier and every setting.
{{ config(materialized='table') }}

select * from {{ source('input', 'settings') }}

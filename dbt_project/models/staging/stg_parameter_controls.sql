-- One row per factor or class, and parameter.
select distinct factor, class, parameter, minimum, maximum from {{ source('input', 'parameter_controls') }}

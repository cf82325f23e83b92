-- One row per account that the user has described.
select distinct account, member, tier, span_gross from {{ source('input', 'accounts') }}

-- One row per complete account: the shortfalls behind its two stresses.
select * exclude (withdrawn) from {{ ref('stresses') }} where withdrawn is null order by account

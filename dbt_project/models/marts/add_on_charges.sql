-- One row per complete account and add-on.
select * exclude (withdrawn) from {{ ref('portfolio_add_ons') }} where withdrawn is null order by all

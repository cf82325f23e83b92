-- One row per portfolio. The base is the greater of the empirical and the fitted shortfall, unless the fit
-- is poor or lies beyond the worst scenario. Error compensation is a multiple of the deviation of the tail's mean.
with shortfalls as (select * from {{ ref('shortfalls') }}),

fits as (select * from {{ ref('tail_fits') }}),

tails as (select * from {{ ref('tail_sizes') }}),

settings as (select * from {{ ref('settings') }})

select
    shortfalls.account,
    shortfalls.withdrawn,
    case
        when fits.shape is null or fits.anderson_darling is null then 'the tail has too many ties to fit'
        when fits.shape > settings.max_evt_shape then 'the fitted shape is too great'
        when fits.anderson_darling > settings.max_anderson_darling then 'the fit is poor'
        when fits.fitted_es > fits.worst_loss then 'the fitted shortfall exceeds the worst scenario'
        when fits.fitted_es <= shortfalls.es then 'the fitted shortfall is no greater'
    end as why_empirical,
    if(why_empirical is null, 'evt', 'empirical') as base_method,
    if(why_empirical is null, fits.fitted_es, shortfalls.es) as base,
    settings.error_multiple * shortfalls.tail_deviation / sqrt(tails.tail_count) as error_compensation
from shortfalls cross join tails cross join settings
inner join fits on {{ same_portfolio('shortfalls', 'fits') }}

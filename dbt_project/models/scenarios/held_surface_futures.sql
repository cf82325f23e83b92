-- One row per held future that moves with the S&P 500 surface: on a volatility index, or on variance.
select * from {{ ref('priced_underlyings') }}
where
    model in ('volatility_index', 'variance')
    and symbol in (select underlying from {{ ref('held_contracts') }} where problem is null)

-- One row per curve instrument and payment, per dollar lent.
with instruments as (select * from {{ ref('curve_instruments') }}),

flows as ({{ par_cash_flows('instruments') }})

select matures, paid, amount from flows

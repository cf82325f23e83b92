-- One row per underlying that is simulated: what each holding loses in its account's tail, and what moved in each
-- account's ten worst scenarios.
with books as (select * from {{ ref('books') }}),

tails as (select * from {{ ref('account_tails') }}),

curve as (select * from {{ ref('curve_model') }}),

horizon as (select * from {{ ref('horizon') }}),

settings as (select * from {{ ref('settings') }}),

gathered as (
    select
        (select list(books order by books.underlying) from books) as every_book,
        list(scenarios order by number) as every_tail,
        least(max(len(scenarios)), 10) as shown
    from tails
),

attributed as (
    select
        attribute_tails(
            gathered.every_book, gathered.every_tail, gathered.shown, curve.model, horizon.close_years, settings,
            settings
        ) as results
    from gathered cross join curve cross join horizon cross join settings
)

select unnest(results, recursive := true) from attributed

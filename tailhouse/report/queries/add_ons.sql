-- Per account, its largest add-ons.
select *, count(*) over (partition by account) as size
from add_on_charges semi join detailed using (account)
qualify row_number() over (partition by account order by charge desc, name) <= $shown
order by account, charge desc, name

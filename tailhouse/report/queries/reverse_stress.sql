-- Per account, the fall and the rise of the market that use up each amount.
select * from reverse_stress semi join detailed using (account) where is_complete order by account, direction

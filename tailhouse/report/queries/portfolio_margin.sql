-- Per account, its requirement under the portfolio margin rule.
select * from portfolio_margin semi join detailed using (account)

-- One row per member and tier, if any account has a member.
select * from member_margin where exists (select 1 from margin where member is not null) order by member, tier

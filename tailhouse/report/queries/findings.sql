-- One row per check and severity, the gravest first, with its first findings.
-- The table holds them in order of importance.
select
    check_name,
    severity,
    count(*) as findings,
    count(*) filter (is_held) as held,
    list({'subject': subject, 'message': message, 'is_held': is_held} order by rowid)[:$shown] as shown
from data_quality
group by check_name, severity
order by list_position(['error', 'warning', 'info'], severity), held = 0, check_name

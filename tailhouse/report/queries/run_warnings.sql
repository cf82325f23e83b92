-- One row per warning about the whole run, which no account's section would show.
select message from data_quality where subject = 'run' and severity = 'warning' order by check_name, message

{#
    A model whose `meta` says `in_shards` is built for one shard of `held_accounts` at a time, so that memory does not
    grow with the accounts. Its SQL takes that shard's accounts with this condition. A replay takes them all at once.
#}
{% macro is_in_shard() %}shard = coalesce(getvariable('shard'), shard){% endmacro %}

{#
    Each shard is written to the file once it is done, or it would spill first. Left to itself, a checkpoint would merge
    it with the shards before, and so write those again.
#}
{% macro by_shard(relation, create) %}
    {% set accounts = relation.incorporate(path={'schema': 'valuation', 'identifier': 'held_accounts'}) %}
    {% set last = run_query('select coalesce(max(shard), 0) from ' ~ accounts).columns[0][0] | int %}
    set variable shard = 0;
    {{ create }}
    {% for shard in range(1, last + 1) %}
        set max_vacuum_tasks = 0;
        force checkpoint {{ relation.database }};
        set variable shard = {{ shard }};
        insert into {{ relation }} ({{ compiled_code }}
        );
    {% endfor %}
    reset variable shard;
{% endmacro %}

{#
    A model whose `meta` says `in_shards` is built for one shard of `held_accounts` at a time, so that memory does not
    grow with the accounts. Its SQL takes that shard's accounts with this condition. A replay takes them all at once.
#}
{% macro is_in_shard() %}shard = coalesce(getvariable('shard'), shard){% endmacro %}

{% macro later_shards() %}
    {% if not model.config.meta.in_shards %}{{ return([]) }}{% endif %}
    {% set accounts = this.incorporate(path={'schema': 'valuation', 'identifier': 'held_accounts'}) %}
    {% set found = run_query('select distinct shard from ' ~ accounts ~ ' where shard > 0 order by shard') %}
    {{ return(found.columns[0].values() | list) }}
{% endmacro %}

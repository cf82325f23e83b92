{#
    A run builds every model in a new database, so nothing needs swapping out or backing up, and one statement will do.
    That takes half the time of the adapter's own way. A model that fails is left absent, and so never stale.
#}
{% materialization table, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {% set relation = this.incorporate(type='table') %}
    {% if model['language'] == 'python' %}
        {% if load_cached_relation(this) %}{% do adapter.drop_relation(load_cached_relation(this)) %}{% endif %}
        {% call statement('main', language='python') -%}
            {{ create_table_as(false, relation, compiled_code, 'python') }}
        {%- endcall %}
        {% do adapter.commit() %}
    {% elif is_built_apart() %}
        {% set rows = relation.incorporate(path={'database': 'workings', 'schema': 'main'}) %}
        {% set relation = this.incorporate(type='view') %}
        {% call statement('main', auto_begin=false) %}
            attach if not exists 'target/workings.duckdb' (recovery_mode no_wal_writes);
            drop table if exists {{ rows }};
            {{ replace_relation(rows) }}
            create or replace view {{ relation }} as from {{ rows }};
        {% endcall %}
    {% else %}
        {% call statement('main', auto_begin=false) %}{{ replace_relation(relation) }}{% endcall %}
    {% endif %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}

{# A large run offers a database for the rows of the models that it will not store: see building/workings.py. #}
{% macro is_built_apart() %}
    {{ return('kept_as' in model.config.meta and run_query("from glob('target/workings.duckdb')") | length > 0) }}
{% endmacro %}

{% materialization view, adapter='duckdb' %}
    {% set relation = this.incorporate(type='view') %}
    {% call statement('main', auto_begin=false) %}{{ replace_relation(relation) }}{% endcall %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}

{#
    A model tagged `kernels` spends its time in UDFs, which have threads of their own. DuckDB gets just one for it:
    otherwise its Python client waits for the others by spinning, on a core and on the interpreter's lock.
#}
{% macro replace_relation(relation) %}
    {% set existing, is_alone = load_cached_relation(relation), 'kernels' in model.tags %}
    {% for hook in pre_hooks %}{{ render(hook.sql) }};{% endfor %}
    {% if is_alone %}set variable threads = current_setting('threads'); set threads = 1;{% endif %}
    {% if existing %}drop {{ existing.type }} {{ existing }};{% endif %}
    {% if config.get('contract').enforced %}{{ get_assert_columns_equivalent(compiled_code) }}{% endif %}
    {% set create %}
        create {{ relation.type }} {{ relation }} as {{ declared_columns() }} ({{ compiled_code }}
        );
    {% endset %}
    {{ by_shard(relation, create) if model.config.meta.in_shards else create }}
    {% if model.columns %}{{ comments(relation) }}{% endif %}
    {% if is_alone %}set threads = getvariable('threads');{% endif %}
    {% for hook in post_hooks %}{{ render(hook.sql) }};{% endfor %}
{% endmacro %}

{# A result table has the columns of its contract, in that order and of those types. #}
{% macro declared_columns() %}
    {% for column in model.columns.values() %}
        {{ 'select' if loop.first }} cast("{{ column.name }}" as {{ column.data_type }}) as "{{ column.name }}"
        {{- ' from' if loop.last else ',' }}
    {% endfor %}
{% endmacro %}

{# Its descriptions, as any DuckDB client shows them. #}
{% macro comments(relation) %}
    comment on {{ relation.type }} {{ relation }} is '{{ model.description | replace("'", "''") }}';
    {% for column in model.columns.values() %}
        comment on column {{ relation }}."{{ column.name }}" is '{{ column.description | replace("'", "''") }}';
    {% endfor %}
{% endmacro %}

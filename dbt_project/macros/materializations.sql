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
    {% else %}
        {% call statement('main', auto_begin=false) %}{{ replace_relation(relation) }}{% endcall %}
    {% endif %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}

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
    {% if not config.get('contract').enforced %}
        create {{ relation.type }} {{ relation }} as ({{ compiled_code }}
        );
    {% elif relation.is_view %}
        {{ create_view_as(relation, compiled_code) }}
    {% else %}
        {{ create_table_as(false, relation, compiled_code) }}
    {% endif %}
    {% if is_alone %}set threads = getvariable('threads');{% endif %}
    {% for hook in post_hooks %}{{ render(hook.sql) }};{% endfor %}
{% endmacro %}

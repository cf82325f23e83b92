{# Fails unless the gate has run on this very input and found nothing fatal. #}
{% macro require_gate() %}
    select error('The data-quality gate is not passed: ' || coalesce(min(gate.message) filter (gate.severity = 'fatal'), 'run it on this input.'))
    from {{ ref('quality_gate') }} as gate
    inner join {{ source('input', 'settings') }} as settings on gate.run_id = settings.run_id
    having count(*) = 0 or bool_or(gate.severity = 'fatal')
{% endmacro %}

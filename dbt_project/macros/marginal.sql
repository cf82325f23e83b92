{# The fields that the UDFs take for the marginal of a row of factor_models. #}
{% macro marginal_fields(row) %}
    loading := {{ row }}.loading,
    garch := struct_pack({{ row }}.omega, {{ row }}.alpha, {{ row }}.gamma, {{ row }}.beta),
    shape := {{ row }}.shape,
    forecast_variance := {{ row }}.forecast_variance,
    floor_variance := {{ row }}.floor_variance
{% endmacro %}

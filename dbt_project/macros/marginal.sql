{# The fields that the UDFs take for the marginal of a row of factor_models. #}
{% macro marginal_fields(row) %}
    loading := {{ row }}.loading,
    garch := {{ row }}.simulated_garch,
    shape := {{ row }}.shape,
    skew := {{ row }}.skew,
    is_student := {{ row }}.is_student,
    forecast_variance := {{ row }}.forecast_variance,
    floor_variance := {{ row }}.floor_variance
{% endmacro %}

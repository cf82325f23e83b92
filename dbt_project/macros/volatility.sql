{# An at-the-money curve, and a surface, at one volatility throughout. #}
{% macro flat_curve(vol) %}[struct_pack(years := 1, total_variance := ({{ vol }}) ** 2)]{% endmacro %}

{% macro flat_surface(vol) %}
    [struct_pack(years := 1, smile := [struct_pack(log_moneyness := 0, vol := {{ vol }})])]
{% endmacro %}

{# Aggregates over the rows of `smiles`: the surface as the UDFs take it, and its at-the-money volatility nearest a month. #}
{% macro surface_slices(smiles) %}
    list(struct_pack(years := {{ smiles }}.years, smile := {{ smiles }}.smile) order by {{ smiles }}.years)
{% endmacro %}

{% macro one_month_vol(smiles) %}
    arg_min({{ smiles }}.atm_vol, (abs({{ smiles }}.years - {{ years(30) }}), {{ smiles }}.years))
{% endmacro %}

{# The struct that the UDFs take for a volatility factor. #}
{% macro volatility_struct(factor, anchor, correlation, vol_of_vol, curve, clock, link='null', common='null', fall_scale='1') %}
    struct_pack(
        factor := {{ factor }},
        anchor := {{ anchor }},
        correlation := cast({{ correlation }} as double),
        vol_of_vol := {{ vol_of_vol }},
        atm_curve := {{ curve }},
        fall_scale := {{ fall_scale }},
        clock := {{ clock }},
        link := cast({{ link }} as struct(factor varchar, correlation double))
        {%- if common != 'null' %}, common := {{ common }}{% endif %}
    )
{% endmacro %}

{# VIX has a volatility model of its own, and so has the S&P 500 group unless a setting gives it pivots. #}
{% macro may_have_pivots(index) %}
    coalesce({{ index }}, '') <> 'VIX'
    and (coalesce({{ index }}, '') <> 'SPX' or (select sp500_model = 'pivots' from {{ ref('settings') }} as chosen))
{% endmacro %}

{# An underlying's row of the seed volatility_classes. The conditions put it in the first two, whatever its kind. #}
{% macro volatility_class(underlying, is_volatility_future, moves_against_market='false') %}
    (case
        when {{ is_volatility_future }} then 'volatility_future'
        when {{ moves_against_market }} or {{ underlying }}.asset_class in ('inverse', 'volatility') then 'inverse'
        when {{ underlying }}.is_single_stock then 'stock'
        when {{ underlying }}.asset_class = 'equity' then 'equity_index'
        else 'other'
    end)
{%- endmacro %}

{# The same for a row of priced_underlyings and its row of factor_models. #}
{% macro simulated_class(underlying, factor) -%}
    {{ volatility_class(
        underlying,
        underlying ~ ".sub_portfolio = 'VIX' and " ~ underlying ~ ".kind = 'future'",
        underlying ~ '.opposes_market or ' ~ factor ~ '.market_correlation < settings.inverse_correlation'
    ) }}
{%- endmacro %}

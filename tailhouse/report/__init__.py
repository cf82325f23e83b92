"""Self-contained HTML pages: no script, and nothing loaded from elsewhere.

`queries/` aggregates, the `*_chart` modules draw, and `templates/` lays out.
"""

"""The dbt project. It is a package so that it installs with the rest."""

site_name: tailhouse
site_description: An open margin engine for stocks, options, futures and Treasuries
site_dir: build/site
use_directory_urls: false

# The site loads nothing from another host: it uses the reader's own fonts, and formulas become MathML in the build.
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}
extra_css: [site.css]
hooks: [scripts/site_hooks.py]

markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.superfences
  # Headings get the anchors that GitHub gives them, so one link works in both.
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

strict: true
validation:
  absolute_links: warn
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn

nav:
  - Home: README.md
  - tutorial.md
  - Guides:
      - reading.md
      - statements.md
      - data-quality.md
      - running.md
      - what-if.md
      - reduce.md
      - shocks.md
      - explain.md
      - queries.md
      - python.md
      - export.md
      - daily.md
      - alerts.md
      - backtests.md
      - own-models.md
      - clusters.md
  - Method:
      - method.md
      - pricing.md
      - volatility.md
      - events.md
      - products.md
      - charges.md
      - thin-data.md
      - methodologies.md
      - stress.md
      - portfolio-margin.md
      - filings.md
      - validation.md
  - Reference:
      - installing.md
      - commands.md
      - inputs.md
      - settings.md
      - results.md
      - glossary.md
      - limits.md
      - upgrading.md
      - performance.md
      - architecture.md

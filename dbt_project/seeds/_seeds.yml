seeds:
  - name: known_products
    description: One row per usual option or futures root, with its terms. The input `products` overrides it.
    config:
      column_types: {multiplier: double, deliverable_shares: double}
    data_tests:
      - grain: {arguments: {columns: [root, kind]}}

  - name: known_securities
    description: One row per usual index or fund. The input `securities` overrides it.
    data_tests:
      - grain: {arguments: {columns: [symbol]}}

  - name: volatility_classes
    description: >-
      One row per class of underlying, with the annual volatility of its implied volatility and that factor's
      correlation with its return. The values are our own.
    config:
      column_types: {vol_of_vol: double, vol_correlation: double}
    data_tests:
      - grain: {arguments: {columns: [volatility_class]}}

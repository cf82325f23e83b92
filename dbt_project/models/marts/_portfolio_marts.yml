models:
  - name: portfolio_margin
    description: >-
      One row per account. It holds the least that a broker must ask under FINRA Rule 4210(g), on our prices. That is no
      part of `total`.
    data_tests:
      - grain: {arguments: {columns: [account]}}
      - holds:
          name: portfolio_margin_has_a_figure_or_a_reason
          arguments: {condition: "if(reason is null, isfinite(requirement) and requirement >= 0, requirement is null)"}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: requirement, data_type: double, description: "The sum of its groups' requirements, if every position is covered"}
      - {name: reason, data_type: varchar, description: "Why it has no requirement"}
      - {name: covered_requirement, data_type: double, description: "The requirement of the covered positions alone, if the account is complete"}
      - {name: uncovered, data_type: varchar, description: "Every symbol that is not covered, separated by commas"}

  - name: portfolio_margin_groups
    description: One row per complete account and group that portfolio margin charges on its own.
    data_tests:
      - grain: {arguments: {columns: [account, margin_group]}}
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: margin_group, data_type: varchar, description: "The portfolio group of broad indices, or else the class group"}
      - {name: worst_point, data_type: bigint, description: "The valuation point of the worst loss, from 1 to 10, if any loses"}
      - {name: worst_loss, data_type: double, description: "The loss there, after offsets"}
      - {name: minimum, data_type: double, description: "The sum of its class groups' minimums"}
      - {name: requirement, data_type: double, description: "The greater of the two"}

  - name: portfolio_margin_classes
    description: One row per complete account and class group of portfolio margin, before offsets between class groups.
    data_tests:
      - grain: {arguments: {columns: [account, class_group]}}
      - holds:
          name: every_valuation_point_has_a_profit
          arguments:
            condition: isfinite(pnl_1 + pnl_2 + pnl_3 + pnl_4 + pnl_5 + pnl_6 + pnl_7 + pnl_8 + pnl_9 + pnl_10)
    columns:
      - {name: account, data_type: varchar, description: "The account"}
      - {name: class_group, data_type: varchar, description: "A stock, fund or index, with all that follows it"}
      - {name: product_group, data_type: varchar, description: "For a broad index, the group of those most like it"}
      - {name: portfolio_group, data_type: varchar, description: "For a broad index, the group of its product group"}
      - {name: pnl_1, data_type: double, description: "Profit at the greatest fall"}
      - {name: pnl_2, data_type: double, description: "Profit at four fifths of the greatest fall"}
      - {name: pnl_3, data_type: double, description: "Profit at three fifths of the greatest fall"}
      - {name: pnl_4, data_type: double, description: "Profit at two fifths of the greatest fall"}
      - {name: pnl_5, data_type: double, description: "Profit at a fifth of the greatest fall"}
      - {name: pnl_6, data_type: double, description: "Profit at a fifth of the greatest rise"}
      - {name: pnl_7, data_type: double, description: "Profit at two fifths of the greatest rise"}
      - {name: pnl_8, data_type: double, description: "Profit at three fifths of the greatest rise"}
      - {name: pnl_9, data_type: double, description: "Profit at four fifths of the greatest rise"}
      - {name: pnl_10, data_type: double, description: "Profit at the greatest rise"}
      - {name: minimum, data_type: double, description: "$0.375 times the multiplier for each option or future, or a long one's value if less"}

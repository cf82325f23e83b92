sources:
  - name: input
    description: The input tables as they were read, each row with its source_file and source_row.
    tables:
      - {name: settings, description: "The run's identifier and settings."}
      - {name: notes, description: "Files and columns that were not read."}
      - {name: positions, description: "What each account holds."}
      - {name: prices, description: "Daily closes of stocks, ETFs and indices."}
      - {name: option_quotes, description: "Bids and asks of listed options."}
      - {name: corporate_actions, description: "Cash dividends and splits."}
      - {name: price_edits, description: "The user's corrections to prices."}
      - {name: treasury_yields, description: "Treasury par yields."}
      - {name: rates, description: "Deposit, futures and swap rates."}
      - {name: implied_vols, description: "Implied volatilities by tenor and delta."}
      - {name: accounts, description: "Each account's member and tier."}
      - {name: securities, description: "The user's description of tickers."}
      - {name: products, description: "The user's terms of option and futures roots."}
      - {name: parameter_controls, description: "Bounds on fitted parameters."}

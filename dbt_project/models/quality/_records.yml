sources:
  - name: input
    tables:
      - {name: files, description: "Each file that was read: its table, its layout and its number of rows."}
      - {name: set_aside, description: "Each row of a file that was not read, and why."}
      - {name: needs, description: "Each held symbol, with the root and underlying whose data it needs."}

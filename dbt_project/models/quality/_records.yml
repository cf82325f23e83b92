sources:
  - name: input
    tables:
      - {name: files, description: "Each file that was read: its table, its layout, its number of rows, its size and its digest."}
      - {name: set_aside, description: "Each row of a file that was not read, and why."}
      - {name: needs, description: "Each held symbol, with the root and underlying whose data it needs."}

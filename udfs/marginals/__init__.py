"""The distribution of one risk factor on its own."""

"""From option quotes to forwards, smiles and volatility surfaces."""

"""Lists of transactions, and other rows that are totalled at a longer step."""

"""The warehouse: immutable Parquet, a ledger that lists it, and a catalog that shows it."""

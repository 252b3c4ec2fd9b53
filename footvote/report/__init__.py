"""A version as one self-contained HTML page, and a ranking in a notebook."""

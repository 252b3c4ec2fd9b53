"""Deciding which spellings name the same alternative. Similarity only ever suggests."""

"""Bytes become cells. Nothing here knows a kind of input."""

"""What every other room uses: errors, notes, limits, settings, the schema and text."""

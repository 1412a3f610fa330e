"""The ordered steps that close each business day."""

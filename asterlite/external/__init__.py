"""A system whose matrices another program assembled."""

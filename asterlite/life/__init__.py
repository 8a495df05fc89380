"""How long a part lasts: wear, and fatigue."""

"""The page on which a table of orbits is explored: one HTML file, which needs no server and no network.

`contents.py` says what it is made from. `document.py` writes that as JSON, beside the scripts of `assets/`.
"""

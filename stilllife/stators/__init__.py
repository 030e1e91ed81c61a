"""The fewest still cells that support a rotor, or a template's live cells, on the whole plane.

`stilllife.stator` is the public face. docs/explanation/stators-and-wcsp.md has the method, and
the argument for why its bound needs no box.
"""

"""Long narrow boxes, by half a sweep that meets its own image.

docs/explanation/solver.md has the method, and docs/reference/certificates.md the argument.
"""

"""What makes the project's own pages: the paper, benchmarks, scaling and the models compared.

These build on the package that users import, which never imports them. They need the inputs of a
checkout or of `make install`, so the wheel leaves them out.
"""

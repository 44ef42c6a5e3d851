"""The figures and benchmark of docs/dsmc.md."""

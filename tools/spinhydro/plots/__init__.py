"""The figures of `spinhydro plot` and of every result's `.plot()`. Only these need Matplotlib."""

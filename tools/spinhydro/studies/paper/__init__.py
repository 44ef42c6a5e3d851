"""The calculations of Schäfer's paper, a study to a module. See docs/paper.md."""

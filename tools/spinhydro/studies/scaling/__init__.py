"""Strong and weak scaling series, and their projection to a large machine."""

"""The public app: its files in `static/`, and what its routes need."""

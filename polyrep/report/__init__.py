"""Results as text, JSON, HTML, LaTeX and plots."""

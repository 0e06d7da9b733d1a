"""Results as text, JSON, HTML, pictures and exports."""

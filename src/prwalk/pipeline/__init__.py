"""Results for reading: the HTML page, and what the notebooks show."""

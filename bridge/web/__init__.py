"""The HTTP door: the page's files, its requests, its events, and the metrics."""

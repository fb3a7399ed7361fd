"""A process that serves the page: it outlives its bridge, and has what it takes to set one up."""

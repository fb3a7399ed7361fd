"""What outlives the process: levels, positions and restore values."""

"""The whole bridge under random faults, held against a small model of what it owes."""

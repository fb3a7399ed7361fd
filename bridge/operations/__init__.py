"""What can be asked of a running bridge, whichever door the request comes through."""

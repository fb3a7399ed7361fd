"""The entities of one configuration, as a whole."""

"""Reads the YAML file. The only package that knows PyYAML."""

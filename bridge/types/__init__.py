"""The types of entity. Each file has a type's options, checks, features and behaviour."""

"""Edits the configuration file for someone who may not see its secrets. `file.py` is the way in.

Passwords are masked as soon as the file is read, and put back just before it is written. All that
lies between works on masked text, so that no message can quote one.
"""

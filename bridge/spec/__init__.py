"""The terms of a configuration: checked values, and the frozen dataclasses that hold them."""

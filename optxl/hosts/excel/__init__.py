"""Excel: the add-in, the Python behind its buttons, and its installation."""

"""Typed declarations of the worksheet functions, and the rules for cells going in and out."""

"""Compiled numerical methods: numbers in, numbers out."""

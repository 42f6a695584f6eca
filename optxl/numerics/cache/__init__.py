"""Compiled kernels on disk, and what tells that one is stale."""

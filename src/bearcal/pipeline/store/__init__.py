"""The cache of finished jobs, and the keys that name them."""

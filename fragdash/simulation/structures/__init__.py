"""The built-in structures. Each is written as a user's own model would be."""

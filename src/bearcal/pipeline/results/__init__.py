"""A study's result: publishing, comparing and replaying it."""

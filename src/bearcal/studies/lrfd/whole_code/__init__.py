"""The calibration of a whole code: several factors together, over weighted design situations."""

"""What the report of a calibration shows."""

"""The blocks of an lrfd study file. Each converts itself, once, to the numbers that the calibration takes."""

"""Pointings at a body to the azimuth of a circle's zero, with its errors."""

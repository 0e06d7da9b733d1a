"""The ways to an astronomic azimuth, one module each."""

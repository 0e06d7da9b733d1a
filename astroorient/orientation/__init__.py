"""From pointings at the sky, and given azimuths, to checked bearings."""

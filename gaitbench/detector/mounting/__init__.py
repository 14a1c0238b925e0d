"""How the sensor was worn. `choose.py` is the door: it gives each block of movement a `Mounting`."""

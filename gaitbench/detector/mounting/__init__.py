"""How the sensor was worn. `choose.py` is the door: it gives each block of movement a `Mounting`.

`probes.py` asks the detector about a few seconds here and there. `wearings.py` groups those probes into times in which
the sensor stayed where it was, and `heading.py` pools each wearing's probes into its one mounting.
"""

"""Reference events, against which detectors are scored, from the instruments that measure them directly.

`force.py` finds them in ground reaction force, and `switches.py` in a heel and a toe switch.
"""

"""How the sensor was worn."""

"""Which unit a signal is in, as its file spells it or as its values show."""

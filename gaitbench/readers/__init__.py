"""Users' files to recordings and event tables."""

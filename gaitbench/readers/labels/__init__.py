"""Event files and dataset manifests."""

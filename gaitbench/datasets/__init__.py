"""One file per dataset. Each has a `load` that returns recordings in gaitbench's units and axes.

A loader's arguments are the keys of its file in configs/data. Three are common:

- `root` is the dataset's folder, or None for the usual place (see `location.dataset_folder`).
- `url` is where its files are downloaded from if they are absent.
- `site` is where the sensor was worn. It must be one of the module's `SITES`.
"""

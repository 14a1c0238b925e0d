"""Opening a file, whatever its format.

`archives` unpacks it, if it is packed. From there it goes one of two ways:

- A device's binary file gives its channels directly. `binary_formats` has the table of these formats, and says how to
  add one. Each has a module: `axivity_cwa`, `actigraph_gt3x` and `geneactiv_bin`. `logger_packets` has what they
  share.
- Text, a workbook or Parquet gives rows of cells, through `cells`. The package `tables` works out what they mean.
"""

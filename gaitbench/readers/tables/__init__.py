"""Working out what a table of cells means, and reading its sensor's columns as numbers.

`single_table` is the way in, and takes a table through these steps:

1. `header` finds the headings, with the help of `headings` and `stacked_headings`.
2. `column_plan` settles which columns to read, with `signal_columns`, `sensor_choice` and `clock_columns`. They
   judge by the headings and by the `first_rows` of data.
3. `body` reads those columns a batch of rows at a time, through `arrow_csv` where it can.
4. `rate_and_date` adds what the table says of its rate and of when it began.

Phones write a table for each sensor. `table_per_sensor` picks among those by their `file_names`, and `sensor_logger`
and `phyphox` read two apps' notes on the phone and its clock.
"""

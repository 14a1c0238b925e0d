"""Many people's recordings, turned into tidy tables.

Start reading at `run.py`. A study goes through these modules in turn:

1. `listing` finds its `entries`: one file, or a left and a right one that were worn together.
2. `analyse` does to each entry what `predict` does, perhaps in another process, and `store` keeps the outcome.
3. `joining` puts each person's outcomes on one clock, and `tables` makes the rows from that.
4. `results` writes them, with the `page`, into the folder that `outputs` guards.
"""

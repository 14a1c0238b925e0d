"""Many people's recordings, turned into tidy tables.

Start reading at `run.py`. A study goes through these modules in turn:

1. `from_manifest` or `from_folder` lists its `entries`: one file, or a left and a right one that were worn together.
2. `analyse` does to each entry what `predict` does, perhaps in another process, and `store` keeps the outcome.
3. `days` and `people` gather the outcomes into tables, and `results` writes those, with the `page` and the `methods`.

Only `analyse` imports torch, so a study with nothing left to do is quick.
"""

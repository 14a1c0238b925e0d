"""One run: its config, folds, evaluation, result file and W&B log.

Start reading at `run.py`. A run goes through these modules in turn:

1. `config` composes the config from the overrides.
2. `plan` loads the recordings, splits the people into folds, and refuses what cannot work.
3. `cross_validation` trains and scores each fold.
4. `build_result` assembles result.json, `output_folder` puts it in place, and `tracking` sends it to W&B.

`data_module` gives a plan's folds to someone's own Trainer, and `predicted` scores events with no model.
"""

"""The one scorer.

`matching.py` pairs detected events with the reference in a match table, and `events.py` derives every event score from
that table. `signals.py` scores a predicted signal such as force. `files.py` holds the public `gaitbench.score`.
Only `metrics.py` imports torch.
"""

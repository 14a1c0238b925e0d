"""Tables, figures and the HTML leaderboard, all made from result files.

A *run* is one result file's scores. An *entrant* is one configuration, with a run for each seed. A *board* is a table
of the entrants that were tested on the same data, people, folds and protocol, and so can be compared.

1. `boards.collect` finds the results in a folder (`result_files`), and groups them into `runs`, `entrants` and boards.
2. `comparisons` sets one entrant against another: the difference, its interval, its test and the verdict.
3. `ranking` works out the numbers of each entrant's row, and `columns` turns them into text.
4. `selection` chooses a table, its rows and its columns. `formats/` writes the tables, and `figures/` draws the boards.

`matched`, `frontier`, `personal` and `everyday` are further pages, each made from the same boards.
"""

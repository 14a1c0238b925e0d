_target_: gaitbench.datasets.bliss.load
site: shank
rate_hz: 500 # or 250 or 100: averaged down with no look-ahead, as a slower logger would
url: https://raw.githubusercontent.com/SamMans/PHRASE/a7ae1767ac017ef8cefad671cf40358867d9b3a5

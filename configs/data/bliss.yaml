_target_: gaitbench.datasets.bliss.load
site: shank
url: https://raw.githubusercontent.com/SamMans/PHRASE/a7ae1767ac017ef8cefad671cf40358867d9b3a5

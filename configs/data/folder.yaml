_target_: gaitbench.datasets.folder.load
site: null
#_target_: gaitbench.datasets.the.load
site: manifest's
only_target_: gaitbench.datasets.site.load
site: 

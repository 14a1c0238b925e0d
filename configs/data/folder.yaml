_target_: gaitbench.datasets.folder.load
site: null # the manifest's only site

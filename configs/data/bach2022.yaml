_target_: gaitbench.datasets.bach2022.load
site: shank
url: https://raw.githubusercontent.com/marlow17/PredictingGroundReactionForces/1c35b0fdef2ab23dca292864f0e19fad38875d3e/data

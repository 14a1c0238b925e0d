_target_: gaitbench.datasets.akhetova.load
site: shank
url: https://raw.githubusercontent.com/akhetovasofya/RealTimeGaitDetection/670310e050b989940c97f9e2e970c3c348459738

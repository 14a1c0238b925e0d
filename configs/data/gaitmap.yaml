_target_: gaitbench.datasets.gaitmap.load
site: foot
url: https://raw.githubusercontent.com/mad-lab-fau/gaitmap/05ad9716161cdfeb4ba9fcb28eb796df0420e48d/example_data

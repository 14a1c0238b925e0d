"""How a sensor moved over each stride, by integrating its gyroscope and accelerometer. Nothing here is learned.

`stride_paths.py` gives a limb's stride lengths, and `strapdown.py` how far a sensor turned, once `calibration.py` has
measured its faults. `foot_contacts.py` times a foot's swing. All of it works in the sensor's own axes, so it does not
matter how the sensor was mounted.
"""

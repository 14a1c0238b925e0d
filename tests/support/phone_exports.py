"""The simulated walk as phone apps export it, with a file for each sensor."""

import numpy as np
import pandas as pd

from tests.support.sensor_files import ACC, GYR, WALK, csv_of

# A phone gives gravity apart from the rest of the acceleration. This is what it takes for gravity, in m/s².
PHONE_GRAVITY = np.tile([1.0, 2.0, 9.55], (800, 1))
FREE_ACC = ACC - PHONE_GRAVITY


def sensor_logger_files(platform, standardised=False):
    """A Sensor Logger export from "android" or "ios", as {name: text}. It starts at 08:00 UTC, in India."""
    sign = -1 if platform == "ios" and not standardised else 1
    sensors = {
        "Accelerometer": sign * FREE_ACC,
        "Gravity": sign * PHONE_GRAVITY,
        "Gyroscope": GYR,
        "Magnetometer": ACC * 4,
    }
    unix_ns = 1_767_254_400 * 10**9 + np.arange(800) * 10**7
    files = {}
    for name, values in sensors.items():
        x, y, z = values.T
        table = pd.DataFrame({"time": unix_ns, "seconds_elapsed": WALK.times_s, "z": z, "y": y, "x": x})
        files[f"{name}.csv"] = table.to_csv(index=False)
    files["Metadata.csv"] = (
        "version,device name,recording timezone,platform,standardisation\n"
        f"3,Ada's phone,Asia/Kolkata,{platform},{str(standardised).lower()}"
    )
    return files


def phyphox_files():
    """A phyphox export, as {name: text}."""
    acc_headings = ["Time (s)", "X (m/s^2)", "Y (m/s^2)", "Z (m/s^2)"]
    gyr_headings = ["Time (s)", "X (rad/s)", "Y (rad/s)", "Z (rad/s)"]
    return {
        "Accelerometer.csv": csv_of(acc_headings, WALK.times_s + 0.03, ACC),
        "Gyroscope.csv": csv_of(gyr_headings, WALK.times_s + 0.03, GYR),
        "Linear Accelerometer.csv": csv_of(acc_headings, WALK.times_s, FREE_ACC),
        "meta/device.csv": '"property","value"\n"deviceBrand","Apple"',
    }

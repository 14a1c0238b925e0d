_target_: gaitbench.datasets.uniss.load
site: waist
url: https://raw.githubusercontent.com/bckxpsq/Gait-Temporal-Parameters-Estimation-on-Accelerometry-Data-in-Hemiplegic-Subjects/d49dc10adee3825238982f37fd82c5261dd58d2e

"""The gait report: one HTML page for a clinician."""

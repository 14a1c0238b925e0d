"""From a recording and its events to mounting, bouts, strides and a summary."""

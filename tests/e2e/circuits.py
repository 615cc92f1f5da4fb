"""The comparison of a trace with figures from elsewhere."""

import numpy as np

WINDOW = 0.1  # s at the end of a run that the figures cover
FLOOR = 0.2  # A, K or rad/s: the error of a smaller figure is judged against this
CAPACITOR_SLACK = 3  # averaged PWM may miss the capacitor's RMS current by this many tolerances


def figure(trace, path):
    """A mean or RMS over the last WINDOW; any other signal's last value."""
    last = trace[path][trace["time"] > trace["time"][-1] - WINDOW + 1e-9]
    if path.endswith("_mean"):
        return last.mean()
    return np.sqrt((last**2).mean()) if path.endswith("_rms") else last[-1]


def worst_error(trace, expected, pwm):
    """The largest relative error and its signal. A temperature is judged by its rise."""
    errors = []
    for path, want in expected.items():
        base = trace[path][0] if path.endswith("temperature") else 0
        error = abs(figure(trace, path) - want) / max(abs(want - base), FLOOR)
        slack = CAPACITOR_SLACK if pwm == "averaged" and "capacitor" in path else 1
        errors.append((np.nan_to_num(error, nan=np.inf) / slack, path))
    return max(errors)

"""Models fitted to measured tracks, each judged by the lags that its fit did not see."""

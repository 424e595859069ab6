"""Options on bonds and rates, and the calibration of models to them."""

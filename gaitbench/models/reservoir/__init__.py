"""Echo state networks with a closed-form readout."""

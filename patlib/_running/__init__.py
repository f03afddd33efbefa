"""How work runs: progress bars, executors, the ODE stepper, and whether pages are being built."""

"""Speed, memory and calibration studies. `python -m benchmarks [NAME ...]` runs them."""

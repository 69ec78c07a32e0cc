"""Jobs that study tests and models: critical values, power, model choice and options."""

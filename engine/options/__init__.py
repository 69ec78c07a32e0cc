"""European options: the pricers, and the studies of risk models that are built on them."""

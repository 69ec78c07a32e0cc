"""From a forecast, in any form, to each day's PIT, VaR and ES."""

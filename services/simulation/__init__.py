"""Jobs that simulate the tests themselves: null tables, critical values and power."""

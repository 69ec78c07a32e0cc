"""What runs every night: sweeps, the schedules that start them, and the alerts that they raise."""

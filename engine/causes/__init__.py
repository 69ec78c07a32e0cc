"""What is wrong with a rejected model: the smallest repair that explains the data."""

"""Why a model fails, and which is better."""

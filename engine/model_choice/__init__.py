"""Why a model fails, and which is better: comparison, fitting, reference models and diagnosis."""

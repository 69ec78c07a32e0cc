"""Parametric laws of P&L. Each maps P&L to its normal score and back, and gives its ES."""

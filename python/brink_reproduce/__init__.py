"""Recomputes the test problems of Skevington (2021), and judges the claims made of them."""

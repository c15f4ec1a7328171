"""Fits as documents, tables and plots."""

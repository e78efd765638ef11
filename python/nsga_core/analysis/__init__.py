"""Indicators, decisions, statistics and plots of fronts."""

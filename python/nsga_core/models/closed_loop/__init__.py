"""Fuzzy multi-period closed-loop supply chain design, after Pourjavad and Mayorga 2018."""

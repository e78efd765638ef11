"""Choosing and financing renewable power plants, after Manavizadeh et al. 2017."""

"""Folium maps that draw with no internet."""

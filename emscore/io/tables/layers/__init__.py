"""Map layers, in each format that has a module here, as a table and its geometries."""

from emscore.io.tables.layers.reading import is_layer, read_layer

__all__ = ["is_layer", "read_layer"]

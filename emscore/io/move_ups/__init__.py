"""Move-up tables, from the layouts that services print and back to one of them."""

from emscore.io.move_ups.reading import MoveUpFile, read_move_ups, table_in_plan_file
from emscore.io.move_ups.writing import MOVE_UP_FORMATS, move_ups_bytes

__all__ = ["MOVE_UP_FORMATS", "MoveUpFile", "move_ups_bytes", "read_move_ups", "table_in_plan_file"]

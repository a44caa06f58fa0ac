"""Reads a weather station's wind record: any table of speed and direction, or of the components u and v.

`reader` runs the steps in order: `source` or `reanalysis` streams the lines, `roses` unfolds a matrix, `layout`
 finds the table, `columns` describes its columns,
`selection` picks those of the wind, `table_cells` reads them, and `conversion` turns them into m/s and degrees. `names`
and `notation` parse header names and single cells. `record` reduces the result to a regime.

The limits of the heuristics in this package are tuned, unless a comment gives their source.
"""

from .reader import load_record, read_record
from .record import Record

__all__ = ["Record", "load_record", "read_record"]

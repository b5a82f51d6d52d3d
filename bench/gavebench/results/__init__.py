"""From records to findings. Everything here is a number or an enum, and `report/` puts it into words."""

from gavebench.results.results import Results
from gavebench.results.rows import Row, Source, State

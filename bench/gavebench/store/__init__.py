"""What a run keeps: cells, records, inputs and its folder. Nothing here judges a result."""

from gavebench.store.cells import Cell, MethodSpec, ProblemSpec
from gavebench.store.folder import Journal, Run
from gavebench.store.info import Code, RunInfo, TableInfo
from gavebench.store.machine import Machine
from gavebench.store.records import Measured, Optimum, Outcome, Point, Record, Records, Sample, Solution, key_of

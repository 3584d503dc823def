"""VRPLIB and TSPLIB, with the further sections of PyVRP and LKH-3."""

from vrpfn.io._vrplib.document import matches
from vrpfn.io._vrplib.instance import parse

__all__ = ["matches", "parse"]

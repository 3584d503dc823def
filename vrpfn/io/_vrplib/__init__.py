"""VRPLIB and TSPLIB, with PyVRP's sections for vehicles."""

from vrpfn.io._vrplib.document import matches
from vrpfn.io._vrplib.instance import parse

__all__ = ["matches", "parse"]

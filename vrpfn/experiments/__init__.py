"""Reproducible experiments: instances x methods x parameter grids x seeds, resumable, on one machine or a cluster."""

from vrpfn.experiments._experiment import Experiment
from vrpfn.experiments._results import Results, Run, load
from vrpfn.experiments._run import run
from vrpfn.experiments._summary import Summary, summarise

__all__ = ["Experiment", "Results", "Run", "Summary", "load", "run", "summarise"]

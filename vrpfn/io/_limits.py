"""Sizes far above real use, past which a file is refused before it can fill the memory."""

from vrpfn.model import InputError

CUSTOMERS = 100_000
VEHICLES = 1_000_000  # in a format that lists them one by one
MATRIX_PLACES = 5_000
FILE_BYTES = 512_000_000
UNPACKED_BYTES = 256_000_000  # of a workbook
TABLE_ROWS = 1_048_576
TABLE_CELLS = 30_000_000
NESTING = 32


def check(size: float, limit: int, things: str) -> None:
    if size > limit:
        raise InputError(f"{size:,.0f} {things} are over the limit of {limit:,}")


def check_customers(count: int) -> None:
    check(count, CUSTOMERS, "customers")


def check_matrix(places: int) -> None:
    check(places, MATRIX_PLACES, "places in a matrix")

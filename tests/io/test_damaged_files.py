import io
import json
import random
import re
import zipfile
from pathlib import Path

import pytest

from vrpfn import InputError, Instance, Route, Solution, evaluate
from vrpfn.io import read, read_solution, write_solution
from vrpfn.io._plans import stated_objective

SAVED = Path(__file__).parent / "saved"
PLACES = "id,kind,lat,lon,demand,windows\nd,depot,50,8,,6:00-18:00\na,,50.1,8,2.5,1-2; 3-4\n"
FLEET = "id;count;capacity;service_rates;depot;returns;max_duration\nvan;2;1,5;a=1;d;no;8 h\n"
NODES = "NODE_COORD_SECTION\n1 0 0\n2 3 4\nDEMAND_SECTION\n1 0\n2 4\nDEPOT_SECTION\n1\n-1\n"
POINTS = [{"location": [8, 50]}, {"location": [8, 50.1]}]
SAMPLES = {
    "json": (SAVED / "instance-v1.json").read_text(encoding="utf-8"),
    "vrplib": f"TYPE: HFVRP\nDIMENSION: 2\nVEHICLES: 2\nEDGE_WEIGHT_TYPE: GEO\n{NODES}CAPACITY_SECTION\n1 5\n2 6\n"
    "VEHICLES_DEPOT_SECTION\n1 1\n2 1\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2\n"
    "TIME_WINDOW_SECTION\n1 0 9\n2 1 5\nEOF",
    "tsplib": "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n3",
    "solomon": "n\nVEHICLE\nNUMBER CAPACITY\n3 20\nCUSTOMER\nCUST NO.\n0 0 0 0 0 99 0\n1 3 4 5 10 20 2\n",
    "cordeau": "6 3 1 2\n0 20\n50 30\n1 3 4 2 5 1 2 1 2 0 9\n2 0 0 0 0 0 0 0 9\n3 9 9 0 0 0 0 0 9\n",
    "windows": "4 3 1 1\n0 20\n0 0 0 0 0 0 0 0 99\n1 3 4 2 5 1 1 2 10 20 30 40\n",
    "golden": "2 1 999999.0 0.0 1 1\n1 30 9 1.5\n0 0\n3 4 5\n6 8 7\n",
    "numbered": "1\n0 0 0 0\n1 3 4 5\n2\nv 1 20 5\n30 9 1.5 0 1\n",
    "minmax": "tiny EUC_2D 2 2\n1 0 0\n2 3 4\n",
    "split": "2 20\n5 7\n0 0\n3 4\n6 8\n",
    "places": PLACES,
    "fleet": FLEET,
    "matrix": ",d,a\nd,0,1.5\na,0:30,0\n",
    "osrm": json.dumps({"code": "Ok", "durations": [[0, 1], [None, 0]], "sources": POINTS, "destinations": POINTS}),
}
SPLINTERS = [
    *(
        word.encode()
        for word in [
            "0",
            "1",
            "-1",
            "2.5",
            "1e15",
            "1e999",
            "nan",
            "null",
            "true",
            "[]",
            "{}",
            "[[0]]",
            '""',
            '"',
            ",",
            ";",
            ":",
            "-",
            "=",
            "²",
            "٣",
            "é",
            "EOF",
        ]
    ),
    *(b"", b" ", b"\n", b"\r", b"\t", b"\x00", b"\xff", b"9" * 400, b"9" * 5000, b'"\\ud800"'),
]
ROUNDS = 200


def damaged(data, rng):
    for _ in range(rng.choice((1, 1, 2, 4))):
        parts = re.findall(rng.choice((rb"[\w.]+|\W", rb'"[^"]*"|\[[^][]*\]|[\w.]+|\W', rb".*\n?")), data) or [b""]
        at, change = rng.randrange(len(parts)), rng.random()
        if change < 0.05:
            del parts[at:]
        else:
            parts[at] = rng.choice(SPLINTERS) if change < 0.7 else rng.choice(parts) * rng.choice((1, 2))
        data = b"".join(parts)
    return data


def damaged_workbook(data, rng):
    if rng.random() < 0.2:
        return damaged(data, rng)
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(changed, "w") as target:
        victim = rng.choice([name for name in source.namelist() if re.search("sheet|workbook|Strings", name)])
        for name in source.namelist():
            target.writestr(name, damaged(source.read(name), rng) if name == victim else source.read(name))
    return changed.getvalue()


def check_survives(reader, path, expected):
    """The undamaged file reads, and each damaged one reads or is refused by name."""
    assert isinstance(reader(path), expected)
    data, rng, refused = path.read_bytes(), random.Random(path.name), 0
    harm, rounds = (damaged_workbook, ROUNDS // 4) if path.suffix == ".xlsx" else (damaged, ROUNDS)
    for _ in range(rounds):
        path.write_bytes(harm(data, rng))
        try:
            assert isinstance(reader(path), expected)
        except InputError as error:
            assert str(path.parent) in str(error)
            refused += 1
    assert refused


@pytest.mark.parametrize("name", [*SAMPLES, "book.xlsx"])
def test_a_damaged_instance_gives_a_result_or_our_own_error(save, name):
    places, fleet = save(PLACES, "places.csv"), save(FLEET, "fleet.csv")
    readers = {
        "places": lambda path: read(path, fleet=fleet),
        "fleet": lambda path: read(places, fleet=path),
        **dict.fromkeys(("matrix", "osrm"), lambda path: read(places, fleet=fleet, durations=path)),
    }
    sheets = {"a": [["id", "x", "y"], ["depot", 0, 0], [7, 1.5, 2]], "b": [["id", "capacity"], ["van", 5]]}
    check_survives(readers.get(name, read), save(SAMPLES.get(name, sheets), name), Instance)


@pytest.mark.parametrize("suffix", ["json", "sol", "csv", "xlsx", "geojson"])
def test_a_damaged_plan_gives_a_result_or_our_own_error(tmp_path, suffix):
    instance = read(SAVED / "instance-v1.json")
    plan = read_solution(instance, SAVED / "solution-v1.json")
    whole = Solution([Route([0, 1])])
    write_solution(instance, whole if suffix == "sol" else plan, tmp_path / f"plan.{suffix}")

    def reader(path):
        found = read_solution(instance, path)
        evaluate(instance, found)
        stated_objective(path)
        return found

    check_survives(reader, tmp_path / f"plan.{suffix}", Solution)

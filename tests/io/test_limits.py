import io
import json
import subprocess
import sys
import zipfile

import pytest

from vrpfn import InputError
from vrpfn.io import _limits, read

BOOK = {"places": [["id", "x", "y"], ["depot", 0, 0]], "fleet": [["capacity"], [5]]}


def rezipped(path, change):
    data = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if name.endswith("sheet1.xml") else source.read(name))
    return data.getvalue()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("DIMENSION: 2000000001\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0", "2,000,000,000 customers"),
        ("DIMENSION: 50000\nEDGE_WEIGHT_SECTION\n0 1", "50,000 places in a matrix"),
        ("2 4 900000000 4\n0 80", "900,000,000 customers"),
        ("900000000\n0 0 0 0", "900,000,000 customers"),
        (json.dumps({"customers": [0] * 100_001}), "100,001 customers"),
        (json.dumps({"customers": [], "distances": [0] * 5_001}), "5,001 places in a matrix"),
        ('{"name": ' + "[" * 100_000, "100,001 levels of nesting"),
    ],
    ids=range(7),
)
def test_a_size_past_its_limit_is_refused(save, text, message):
    with pytest.raises(InputError, match=f"{message} are over the limit"):
        read(save(text))


def test_brackets_in_text_are_not_nesting(save):
    document = {"name": '\\"' + "[" * 99, "depots": [{"id": "d", "x": 0, "y": 0}], "customers": []}
    assert read(save(json.dumps(document | {"vehicle_types": [{"id": "v"}]}))).name == document["name"]


def test_a_file_or_an_unpacked_workbook_that_is_too_large_is_refused(save, monkeypatch):
    monkeypatch.setattr(_limits, "FILE_BYTES", 50_000)
    monkeypatch.setattr(_limits, "UNPACKED_BYTES", 100_000)
    with pytest.raises(InputError, match="50,001 bytes in a file"):
        read(save("1" * 50_001))
    with pytest.raises(InputError, match="bytes when unpacked are over the limit"):
        read(save(rezipped(save(BOOK), lambda xml: xml + b" " * 100_000)))


def test_a_workbook_with_entities_or_endless_rows_is_refused(save, monkeypatch):
    monkeypatch.setattr(_limits, "TABLE_ROWS", 1_000)
    with pytest.raises(InputError, match="XML entities"):
        read(save(rezipped(save(BOOK), lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml)))
    with pytest.raises(InputError, match="rows are over the limit"):
        read(save(rezipped(save(BOOK), lambda xml: xml.replace(b'<row r="2"', b'<row r="99999999999"'))))


def test_a_file_that_cannot_be_opened_is_named(tmp_path):
    for path in (tmp_path / "absent.json", tmp_path):
        with pytest.raises(InputError, match=f"{path.name}: cannot be read"):
            read(path)


def test_reading_imports_nothing_heavy():
    code = "import sys, vrpfn.io; vrpfn.io.case('karagul-sample-1'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"jax", "numba", "scipy", "openpyxl", "matplotlib", "charset_normalizer"} & set(loaded)

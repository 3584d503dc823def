import csv
import io

import pytest

from vrpfn.io import _csv


@pytest.mark.parametrize(
    ("cell", "written"),
    [("a;=1+1", '"a;=1+1"'), ("a\t=1+1", '"a\t=1+1"'), ("=1+1", "'=1+1"), ('6" pipe', '"6"" pipe"'), (-1.5, "-1.5")],
)
def test_text_stays_text_under_any_delimiter(cell, written):
    text = _csv.render([[cell, None]]).decode("utf-8-sig")
    assert text == written + ",\r\n"
    assert next(csv.reader(io.StringIO(text)))[0].removeprefix("'") == str(cell)

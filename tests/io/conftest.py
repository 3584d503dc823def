import openpyxl
import pytest


@pytest.fixture
def save(tmp_path):
    """Writes text, bytes or a workbook's sheets to a file, and gives its path."""

    def write(content, name="file.txt"):
        path = tmp_path / name
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A folder that the examples of a property test share."""
    return tmp_path_factory.mktemp("files")

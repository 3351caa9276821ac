import io

import pytest
from openpyxl import Workbook

from explorer.data import CATCH_AND_INDEX, InputError, read_bytes, read_text


@pytest.fixture(scope="session")
def validate_data():
    """Data from text, or from the bytes of a file."""

    def understood(content, **choices):
        reader = read_text if isinstance(content, str) else read_bytes
        return CATCH_AND_INDEX.validate_data(reader(content, "stock").choose(**choices))

    return understood


@pytest.fixture(scope="session")
def refusal(validate_data):
    """The message with which some content is refused."""

    def message(content, **choices):
        with pytest.raises(InputError) as error:
            validate_data(content, **choices)
        return str(error.value)

    return message


@pytest.fixture(scope="session")
def is_usual(validate_data):
    """Whether content reads as the three years that most of these tests write out."""

    def check(content, **choices):
        rows = validate_data(content, **choices).frame.to_numpy().tolist()
        assert rows == [[1990, 1200, 1.5], [1991, 900, 1.25], [1992, 0, 2]]
        return True

    return check


@pytest.fixture(scope="session")
def xlsx():
    """The bytes of a workbook, from the rows of each sheet."""

    def build(**sheets):
        book = Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(file := io.BytesIO())
        return file.getvalue()

    return build

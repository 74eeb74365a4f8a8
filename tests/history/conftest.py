import pytest

from relot.scenarios.history import read_history


@pytest.fixture
def write(tmp_path):
    def write(content, name="records.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write):
    return lambda content, **options: read_history(write(content), **options)


@pytest.fixture
def delays(read):
    """The delays in days, in the order of the file."""

    def delays(content, **options):
        return read(content, **options).table.sort_values("line")["delay_days"].tolist()

    return delays


@pytest.fixture
def losses(read):
    def losses(content, **options):
        return pytest.approx(read(content, **options).table.sort_values("line")["loss"].tolist())

    return losses

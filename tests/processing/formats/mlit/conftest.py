import pytest


@pytest.fixture
def stored(tmp_path):
    """Put bytes in a file whose name says nothing, as the station's store does."""

    def store(data):
        path = tmp_path / "0a1b2c"
        path.write_bytes(data)
        return path

    return store

import netCDF4
import numpy as np
import pytest

from processing.formats.netcdf3 import declared_bytes


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("seed", range(10))
def test_the_declared_length_is_the_librarys_less_its_padding(tmp_path, form, seed):
    random = np.random.default_rng(seed)
    path = tmp_path / "any.nc"
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.title = "x" * random.integers(1, 9)
        file.createDimension("record", None)
        file.createDimension("fixed", random.integers(1, 8))
        for number in range(random.integers(1, 5)):
            dimensions = [("fixed",), ("record",), ("record", "fixed")][random.integers(3)]
            variable = file.createVariable(f"v{number}", random.choice(["i1", "i2", "f8"]), dimensions)
            variable.limits = np.arange(3, dtype="i2")
            variable[: 5 if "record" in dimensions else None] = 1
    with path.open("rb") as stream:
        assert 0 <= path.stat().st_size - declared_bytes(stream) < 4

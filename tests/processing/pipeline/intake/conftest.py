from tests.intake import door, doors  # noqa: F401
from tests.storage import disk, kept  # noqa: F401

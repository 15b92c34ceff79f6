from tests.harness import complaints, station

__all__ = ["complaints", "station"]

from tests.callers import METRICS, STAFF

WHO_MAY = {"metrics": (STAFF | METRICS, STAFF)}

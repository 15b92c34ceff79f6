"""HDF5 is not thread-safe, and the embedded station's web server and workers are threads of one process."""

import threading

HDF5 = threading.Lock()

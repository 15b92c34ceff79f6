import os
import subprocess
import sys

from processing import warm_up

_SCRIPT = """
import sys
from processing import warm_up
warm_up.compile_forecast_kernels()
kernels = [
    each
    for name, module in sys.modules.items() if name.startswith("processing.nowcast.")
    for each in vars(module).values()
    if hasattr(each, "signatures") and not each.targetoptions["forceinline"]
]
print(len(kernels), sum(bool(each.stats.cache_hits) and not each.stats.cache_misses for each in kernels))
"""


def test_another_process_finds_each_kernel_of_the_forecast_compiled(caplog, monkeypatch):
    monkeypatch.setattr(warm_up, "_NICENESS", os.nice(0))  # or other tests would starve it
    warm_up.cache_forecast_kernels()
    assert not caplog.records
    child = subprocess.run([sys.executable, "-c", _SCRIPT], capture_output=True, text=True, check=True)
    kernels, loaded = map(int, child.stdout.split())
    assert kernels == loaded > 0

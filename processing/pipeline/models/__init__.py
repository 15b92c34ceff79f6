"""What the station has received and made, and what it has still to do."""

from processing.pipeline.models.frames import Frame, Minute, Series
from processing.pipeline.models.job import Job, State
from processing.pipeline.models.pulse import Pulse
from processing.pipeline.models.sweeps import Part, Product, RawFile, SweepRow

__all__ = ["Frame", "Job", "Minute", "Part", "Product", "Pulse", "RawFile", "Series", "State", "SweepRow"]

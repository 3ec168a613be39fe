"""One visitor's choices on the Simulate tab."""

import param

from fragdash.models.parts import Part
from fragdash.motions import Parameters


class MotionParameters(Part):
    kind = Parameters

    arias = param.Number(
        Parameters.arias, label="Arias intensity", doc="Ia: the motion's total energy, in s·g."
    )
    duration = param.Number(
        Parameters.duration,
        label="Duration (s)",
        doc="D5-95: the time from 5% to 95% of the Arias intensity.",
    )
    mid_time = param.Number(
        Parameters.mid_time,
        label="Middle (s)",
        doc="tmid: the time at which 45% of the Arias intensity has arrived.",
    )
    frequency = param.Number(
        Parameters.frequency,
        label="Frequency (Hz)",
        doc="The predominant frequency at the middle of the motion.",
    )
    frequency_slope = param.Number(
        Parameters.frequency_slope,
        label="Frequency slope (Hz/s)",
        doc="How fast the predominant frequency changes; it usually falls.",
    )
    bandwidth = param.Number(
        Parameters.bandwidth,
        label="Bandwidth",
        doc="The filter's damping ratio: a higher one mixes more frequencies.",
    )


class Simulation(param.Parameterized):
    structure = param.Parameter(doc="With its settings.")
    records = param.Parameter((), doc="The uploaded ground motions.")
    record_notes = param.Parameter((), doc="What was left out of them, or changed.")
    seed = param.Integer(0, doc="Of the explorer's motion.")

    def __init__(self, **params: object) -> None:
        super().__init__(**params)
        self.motion = MotionParameters()

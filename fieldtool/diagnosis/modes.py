"""What the skid was doing in each row, from the labels. It feeds the measured figures, and no finding."""

from dataclasses import dataclass

from fieldtool.diagnosis.arrays import Mask


@dataclass(frozen=True)
class Modes:
    """A row with a credible outlet reading is off, starting, shut in or flowing."""

    off: Mask  # the supply is shut off
    starting: Mask  # on its way into the band, after a start or a new setpoint
    running: Mask  # shut in or flowing
    shut_in: Mask
    flowing: Mask  # or not known to be shut in
    overshoot: Mask  # running, and still high from a start
    heated: Mask
    fully_open: Mask
    unsteady: Mask  # creeping up or hunting

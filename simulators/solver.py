"""One step of a volume's pressure."""

import math
from collections.abc import Callable

_FIRST_REACH = 0.02  # of the pressure
_MOST_TRIES = 60


def implicit_step(net: Callable[[float], float], pressure: float, gain: float) -> float:
    """Backward Euler, stable at any step: solves p = pressure + gain * net(p), for p of 0 or more.

    `net` must not rise with p. Its last call is with the answer.
    """
    near, near_error = pressure, gain * net(pressure)
    tolerance = 1e-6 * abs(pressure) + 1e-12
    if abs(near_error) < tolerance:
        return pressure
    # An explicit step brackets the answer, but far too widely if it is long, so search outward instead.
    reach = _FIRST_REACH * pressure + 1e-3
    while True:
        far = max(near + math.copysign(min(abs(near_error), reach), near_error), 0.0)
        far_error = pressure + gain * net(far) - far
        if not far_error * near_error > 0 or abs(far_error) < tolerance:
            break
        if far == 0:
            return 0.0
        near, near_error, reach = far, far_error, reach * 5
    for _ in range(_MOST_TRIES):  # false position, with the Anderson-Bjorck weight
        if abs(far_error) < tolerance or abs(far - near) < tolerance / 10 or far_error == near_error:
            break
        guess = far - far_error * (far - near) / (far_error - near_error)
        error = pressure + gain * net(guess) - guess
        if error * far_error < 0:
            near, near_error = far, far_error
        else:
            near_error *= max(1 - error / far_error, 0.2)
        far, far_error = guess, error
    return far

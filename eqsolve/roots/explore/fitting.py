"""The least-squares point of a system that has no known root."""

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import Deadline, OutOfTime
from eqsolve.roots.descent import DENSE
from eqsolve.roots.explore.swarm import VIEWS, View
from eqsolve.tape.tape import Tape


def best_fit(tape: Tape, rng: np.random.Generator, deadline: Deadline) -> Floats | None:
    from scipy.optimize import least_squares

    large = max(tape.shape) > DENSE
    low, high = tape.region.T
    bounds = (low, np.where(low < high, high, np.nextafter(low, np.inf)))
    best, least = None, np.inf

    def residuals(x: Floats) -> Floats:
        nonlocal best, least
        f = tape.residuals(x) if tape.objective(x[None])[0] < 1e150 else np.full(tape.m, np.inf)
        if f @ f < least * (1 - 1e-15):
            best, least = x.copy(), float(f @ f)
        if deadline.passed and best is not None:
            raise OutOfTime
        return f

    def jacobian(x: Floats) -> Floats:
        sparse = tape.sparse(np.clip(np.nan_to_num(tape.slopes(x)), -1e100, 1e100))
        return sparse if large else sparse.toarray()

    for number in range(2 * VIEWS):
        points = View(tape.region, number).sample(rng, 4 if large else 200)
        try:
            start = points[tape.objective(points).argmin()]
            least_squares(
                residuals,
                start,
                jacobian,
                bounds,
                x_scale="jac",
                ftol=1e-14,
                xtol=1e-14,
                gtol=None,
                max_nfev=60,
            )
        except (ValueError, np.linalg.LinAlgError):  # undefined at the start
            continue
        except OutOfTime:
            break
    return best

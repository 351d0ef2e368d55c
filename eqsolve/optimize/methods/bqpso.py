"""Du, Duan, Liao and Li, "Improved Quantum Particle Swarm Optimization by Bloch Sphere".

The paper's 3 by 3 gates hold tangents and are singular. Their effect is to add to the angles, so they
are never formed.
"""

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.optimize.methods.qpso import QPSO


class BQPSO(QPSO):
    recommended = QPSO.recommended | {"population": 30}
    paper = QPSO.paper | {"iterations": 100}
    chains = 3

    def first_angles(self) -> Floats:
        return np.stack([self.rng.uniform(0, top, self.shape) for top in (2 * np.pi, np.pi)], axis=1)

    def amplitudes(self, angles: Floats) -> Floats:
        cos, sin = np.cos(angles), np.sin(angles)  # of phi, then of theta
        return np.concatenate([cos[:, 0] * sin[:, 1], sin[:, 0] * sin[:, 1], cos[:, 1]])

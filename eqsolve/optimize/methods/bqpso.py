"""Du, Duan, Liao and Li, "Improved Quantum Particle Swarm Optimization by Bloch Sphere".

The paper's 3 by 3 gates hold tangents and are singular. Their effect is to add to the angles, so they
are never formed.
"""

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.optimize.methods.qpso import QPSO

# The places of a qubit's two angles along the second axis.
_PHI = 0
_THETA = 1


class BQPSO(QPSO):
    recommended = QPSO.recommended | {"population": 30}
    paper = QPSO.paper | {"iterations": 100}
    chains = 3

    def first_angles(self) -> Floats:
        phi = self.rng.uniform(0, 2 * np.pi, self.shape)
        theta = self.rng.uniform(0, np.pi, self.shape)
        return np.stack([phi, theta], axis=1)

    def amplitudes(self, angles: Floats) -> Floats:
        """The x, y and z of each qubit on the Bloch sphere."""
        cos = np.cos(angles)
        sin = np.sin(angles)
        x = cos[:, _PHI] * sin[:, _THETA]
        y = sin[:, _PHI] * sin[:, _THETA]
        z = cos[:, _THETA]
        return np.concatenate([x, y, z])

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
        phi = self.rng.uniform(0, 2 * np.pi, self.shape)
        theta = self.rng.uniform(0, np.pi, self.shape)
        return np.stack([phi, theta], axis=1)

    def amplitudes(self, angles: Floats) -> Floats:
        """The x, y and z of each qubit on the Bloch sphere."""
        cos_phi, cos_theta = np.cos(angles).swapaxes(0, 1)
        sin_phi, sin_theta = np.sin(angles).swapaxes(0, 1)
        return np.concatenate([cos_phi * sin_theta, sin_phi * sin_theta, cos_theta])

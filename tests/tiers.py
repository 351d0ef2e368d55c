"""Holds every kernel in one tier for a while."""

import contextlib
from unittest import mock

from eqsolve.core import jit
from eqsolve.roots import descent
from eqsolve.roots.prove import narrow, prune
from eqsolve.tape import intervals, points

KERNELS = {
    item
    for module in (descent, narrow, prune, intervals, points)
    for item in vars(module).values()
    if isinstance(item, jit.Kernel)
}


@contextlib.contextmanager
def undecided():
    """As in a new process."""
    with contextlib.ExitStack() as stack:
        stack.enter_context(mock.patch.object(jit.Kernel, "interpreted_by_all", 0.0))
        for kernel in KERNELS:
            stack.enter_context(mock.patch.multiple(kernel, machine_code=None, interpreted=0.0))
        yield


@contextlib.contextmanager
def interpreted():
    with undecided(), mock.patch.object(jit, "is_disabled", lambda: True):
        yield


def compiled():
    return mock.patch.object(jit.Kernel, "_is_worth_compiling", lambda *_: True)

import subprocess
import sys
import threading
import time

import pytest

from eqsolve.core.clock import Deadline, OutOfTime
from eqsolve.core.stopping import within

UNDER_A_TRACER = """
import sys
from eqsolve.core.clock import Deadline
from eqsolve.core.stopping import within
within(Deadline.after(100), lambda: 1)
sys.settrace(lambda *event: None)
print(within(Deadline.after(100), lambda: 2))
"""


def forever():
    while True:
        pass


def test_a_debugger_can_follow_finished_work():
    done = subprocess.run([sys.executable, "-c", UNDER_A_TRACER], capture_output=True, text=True, timeout=60)
    assert done.stdout == "2\n"


def test_no_stop_escapes_when_the_watcher_is_slow_to_start(monkeypatch):
    start = threading.Thread.start

    def slowly(thread):
        start(thread)
        time.sleep(0.15)

    monkeypatch.setattr(threading.Thread, "start", slowly)
    with pytest.raises(OutOfTime):
        within(Deadline.after(0.05), forever)
    time.sleep(0.1)  # a stop that leaked would arrive here

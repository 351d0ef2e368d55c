import subprocess
import sys

SCRIPT = """
import multiprocessing, os, signal, threading
from eqsolve.core.parallel import mapper

def interrupt_and_hang(parent):
    if parent:
        os.kill(parent, signal.SIGINT)
    threading.Event().wait(600)

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with mapper(2) as spread:
            spread(interrupt_and_hang, [0, os.getpid(), 0, 0])
    except KeyboardInterrupt:
        print("left running:", len(multiprocessing.active_children()))
"""


def test_an_interrupt_ends_workers_that_would_not_finish(tmp_path):
    (tmp_path / "job.py").write_text(SCRIPT)
    assert subprocess.check_output([sys.executable, tmp_path / "job.py"], timeout=200) == b"left running: 0\n"

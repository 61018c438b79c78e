"""The library beside Python's other threads, its signals and its exit."""

import json
import signal
import subprocess
import sys
import threading
import time

import pytest

import colonnade
from support import adam, lens, pillars

# Its start is a search of many seconds.
ROUND_LENS = {key: value for key, value in lens().items() if key not in ("polarization", "solver")} | {
    "geometry": "axisymmetric",
    "design": [pillars(4, x=[0, 4], start={"type": "lens"})],
    "objective": {"type": "strehl", "focus": [0, 5]},
}
DAEMON = """
import json, sys, threading, time, colonnade
job = json.loads(sys.argv[1])
def solve():
    problem = colonnade.Problem(job)
    while True:
        problem.value_and_gradient(problem.start)
work = {"solve": solve, "run": lambda: colonnade.run(job, sys.argv[3], on_progress=lambda progress: None)}
threading.Thread(target=work[sys.argv[2]], daemon=True).start()
time.sleep(0.4)
"""


@pytest.mark.parametrize("work", ["solve", "run"])
def test_a_daemon_thread_lets_the_interpreter_exit(work, tmp_path):
    words = [json.dumps(lens(optimizer=adam(100_000), solver={})), work, tmp_path]
    done = subprocess.run([sys.executable, "-c", DAEMON, *words], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("call", [colonnade.Problem, colonnade.run])
def test_another_thread_runs_and_can_interrupt_while_a_start_is_made(call):
    """A thread that could not run would send its signal only after the call had returned."""

    def interrupt():
        time.sleep(0.3)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    thread, returned = threading.Thread(target=interrupt), []
    with pytest.raises(KeyboardInterrupt):
        thread.start()
        returned.append(call(ROUND_LENS))
        thread.join()
    assert not returned

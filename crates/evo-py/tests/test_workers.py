"""Processes, executors, and a real Dask cluster on loopback."""

import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster
from evo_optim import minimize, run_file

BOX = [(-1, 1)] * 3
EXAMPLES = Path(__file__).parents[3] / "docs/examples"
SAME = {"budget": 120, "seed": 1, "width": 4}
VALLEY = "lambda x: float(np.sum(np.abs(x - 0.3)) + x[0] * x[1])"
valley = eval(VALLEY, {"np": np})


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def lines(path):
    return path.read_text().count("\n") if path.exists() else 0


def counted_argument(log):
    """An argument that notes each time that it is unpickled."""

    class Counted:
        def __reduce__(self):
            return lambda: log.open("a").write("\n"), ()

    return Counted()


@pytest.fixture
def client():
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_every_kind_of_worker_gives_the_same_bits(tmp_path):
    limit = {"type": "ineq", "fun": lambda x: 0.2 - x[0]}
    expected = minimize(valley, BOX, constraints=limit, **SAME)
    with (
        ThreadPoolExecutor(4) as threads,
        ProcessPoolExecutor(2, get_context("spawn")) as processes,
    ):
        for index, where in enumerate(
            [
                {"workers": 2},
                {"workers": threads.map},
                {"executor": threads},
                {"executor": processes},
            ]
        ):
            args = (counted_argument(tmp_path / f"{index}"),)
            result = minimize(
                lambda x, _: valley(x), BOX, args=args, constraints=limit, **SAME, **where
            )
            assert result.x.tobytes() == expected.x.tobytes()
            assert lines(tmp_path / f"{index}") <= 2
        assert minimize(valley, BOX, budget=5, executor=threads).width == 4


def test_workers_are_processes_and_their_exceptions_arrive():
    assert minimize(lambda x: os.getpid(), BOX, budget=4, workers=2).fun != os.getpid()
    with pytest.raises(ZeroDivisionError):
        minimize(lambda x: 1 // 0, BOX, workers=2)


def test_a_real_ctrl_c_ends_the_workers(tmp_path):
    code = "import evo_optim, os, time\n"
    code += (
        "f = lambda x: print(os.getpid(), file=open('pids', 'a'), flush=True) or time.sleep(600)\n"
    )
    code += "evo_optim.minimize(f, [(0, 1)], workers=2, journal='j')"
    driver = subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, stderr=subprocess.PIPE)
    wait_until(lambda: lines(tmp_path / "pids") == 2)
    driver.send_signal(signal.SIGINT)
    assert b"KeyboardInterrupt" in driver.communicate(timeout=30)[1] and lines(tmp_path / "j") == 1
    for pid in (tmp_path / "pids").read_text().split():
        with pytest.raises(ProcessLookupError):
            os.kill(int(pid), 0)


def test_dask_survives_a_killed_worker(client, tmp_path):
    mark = tmp_path / "killed"

    def fatal_once(x, _):
        (tmp_path / "calls").open("a").write("\n")
        if (tmp_path / "calls").stat().st_size > 40 and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return float(np.sum(np.abs(x - 0.3)) + x[0] * x[1])

    args = (counted_argument(tmp_path / "sent"),)
    result = minimize(
        fatal_once, BOX, budget=120, seed=1, args=args, executor=client.get_executor()
    )
    assert mark.exists() and result.width == 4 and lines(tmp_path / "sent") <= 6
    assert result.x.tobytes() == minimize(valley, BOX, **SAME).x.tobytes()


def test_dask_resumes_after_a_killed_driver(client, tmp_path):
    journal = tmp_path / "run.jsonl"
    code = f"""import distributed, evo_optim, numpy as np, time
executor = distributed.Client({client.scheduler.address!r}).get_executor()
slow = lambda x: time.sleep(0.05) or ({VALLEY})(x)
evo_optim.minimize(slow, {BOX}, **{SAME}, executor=executor, journal={str(journal)!r})"""
    driver = subprocess.Popen([sys.executable, "-c", code])
    wait_until(lambda: lines(journal) > 30)
    driver.kill()
    assert driver.wait() == -signal.SIGKILL and lines(journal) < 121
    result = minimize(valley, BOX, executor=client.get_executor(), journal=journal)
    assert result.x.tobytes() == minimize(valley, BOX, **SAME).x.tobytes() and lines(journal) == 121


def test_a_program_runs_on_dask_and_the_command_reads_its_journal(client, tmp_path):
    problem = shutil.copytree(EXAMPLES, tmp_path / "examples") / "calibrate.toml"
    journal = tmp_path / "run.jsonl"
    result = run_file(problem, budget=60, seed=1, executor=client.get_executor(), journal=journal)
    assert result.variables == run_file(problem, budget=60, seed=1, workers=4).variables
    evo = os.environ["EVO_COMMAND"]
    subprocess.run([evo, "resume", journal, "--budget", "500"], check=True)
    table = subprocess.run(
        [evo, "export", journal], check=True, capture_output=True, text=True
    ).stdout
    assert table.startswith("evaluation,ambient,excess,rate,") and table.count("\n") == 501


def test_a_broken_program_is_an_error(tmp_path):
    problem = tmp_path / "p.toml"
    problem.write_text("minimize = 'value'\nvariables.x = [0, 1]\nprogram.command = ['false']")
    with pytest.warns(RuntimeWarning, match="exit status"), pytest.raises(RuntimeError, match="20"):
        run_file(problem)


def test_dask_raises_the_exception_and_records_what_finished(client, tmp_path):
    def fussy(x):
        if x[0] == 0.125:
            time.sleep(0.5)
            raise KeyError("mesh")
        return 1.0

    executor, journal = client.get_executor(), tmp_path / "j"
    with pytest.raises(KeyError, match="mesh"):
        minimize(fussy, [(0, 1)], x0=[0.125], executor=executor, journal=journal)
    assert lines(journal) == 1 + 3


def test_dask_keeps_to_the_workers_that_the_executor_names(client):
    address, pid = next(iter(client.run(os.getpid).items()))
    executor = client.get_executor(workers=[address])
    assert minimize(lambda x: -abs(os.getpid() - pid), BOX, budget=20, executor=executor).fun == 0


def test_an_asynchronous_run_does_not_wait_for_its_slowest_point(tmp_path):
    def uneven(x):
        # The evaluation of the starting point waits until most others have ended.
        if x[0] == 0.125:
            wait_until(lambda: lines(tmp_path / "j") > 60)
        return valley(x)

    same = {"budget": 100, "seed": 1, "asynchronous": True, "journal": tmp_path / "j"}
    with ThreadPoolExecutor(4) as threads:
        result = minimize(uneven, BOX, x0=[0.125] * 3, executor=threads, **same)
    resumed = minimize(lambda x: 1 // 0, BOX, x0=[0.125] * 3, **same)
    assert result.nfev == 100 and resumed.x.tobytes() == result.x.tobytes()


def test_a_point_that_kills_its_worker_is_a_failure():
    def fatal(x):
        return os._exit(1) if x[0] == 0.125 else valley(x)

    result = minimize(fatal, BOX, x0=[0.125] * 3, budget=30, seed=1, workers=2, on_error="skip")
    assert (result.nfev, result.failures) == (30, 1)


def test_dask_keeps_nothing_of_a_run(client):
    class Heavy:
        pass

    def count_held():
        import gc

        gc.collect()
        return sum(type(it).__name__ == "Heavy" for it in gc.get_objects())

    executor = client.get_executor()
    minimize(
        lambda x, _: x[0], BOX, args=(Heavy(),), budget=40, executor=executor, asynchronous=True
    )
    wait_until(lambda: not any(client.run(count_held).values()))

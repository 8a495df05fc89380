"""Sweeps, on an oscillator whose frequency is √(k/m) / 2π."""

import concurrent.futures
import contextlib
import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from study_models import ON_ITS_MODE, OSCILLATOR, started, wait_until

from asterlite import AsterliteWarning, InputError
from asterlite.commands import sweep
from asterlite.commands.study.job import Job
from asterlite.commands.study.sweeps import executors
from asterlite.commands.study.sweeps.job_bundle import pack
from asterlite.commands.study.sweeps.picture import plot_family
from asterlite.commands.study.sweeps.values import parse_values, read_cases

MODES = OSCILLATOR + "modes = CALC_MODES(MATR_RIGI=K, MATR_MASS=M, CALC_FREQ=_F(NMAX_FREQ=1))\n"
OPTIONS = ["--collect", "modes", "--output", "out"]
ONE_JOB = [*OPTIONS, "--jobs", "1"]
LOOPBACK = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}


def write_deck(ending=""):
    """A deck that notes in ran.txt each case that reaches its end."""
    log = f"print(k, file=open({os.path.abspath('ran.txt')!r}, 'a'), flush=True)\n"
    Path("deck.comm").write_text(MODES + "import os, time\n" + ending + "\n" + log)


def ran():
    return sorted(map(float, Path("ran.txt").read_text().split())) if Path("ran.txt").exists() else []


def assert_frequencies(rows, ks):
    assert rows["k"].tolist() == ks
    assert rows["FREQ"].to_numpy() == pytest.approx(np.sqrt(rows["k"] / rows.get("m", 1.0)) / (2 * np.pi))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1,2.5,1e-3", [1, 2.5, 1e-3]),
        ("PLAN, BI_PLAN", ["PLAN", "BI_PLAN"]),
        ("(1,2),(3,4)", [(1, 2), (3, 4)]),
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("9:2:-3", [9, 6, 3]),
        ("linspace(0,1,3)", [0.0, 0.5, 1.0]),
        ("geomspace(1e-3,10,5)", [1e-3, 1e-2, 0.1, 1.0, 10.0]),
    ],
)
def test_lists_and_ranges(text, values):
    assert repr(parse_values(text)) == repr(values)


@pytest.mark.parametrize(
    "text",
    ["1:2", "1:2:0", "2:1:1", "1,,2", "geomspace(-1,1,3)", "0:1:1e-12", "np.linspace(0,1,3)", "1:3:1,7"],
)
def test_faulty_ranges(text):
    with pytest.raises(InputError):
        parse_values(text)


def test_failures_are_recorded_and_a_second_run_computes_what_is_missing(program):
    write_deck("if k == 3: os.abort()\nif k == 2: THER_NON_LINE()")
    done = program("sweep", "deck.comm", "--set", "k=1:4:1", *OPTIONS)
    assert done.code == 4
    assert_frequencies(pd.read_csv("out/results.csv"), [1, 4])
    failures = pd.read_csv("out/failures.csv")
    assert failures[["k", "status"]].to_numpy().tolist() == [[2, "unsupported"], [3, "solver_error"]]
    assert "THER_NON_LINE" in failures["message"][0]
    assert Path("out/results.png").stat().st_size > 5000

    assert program("sweep", "deck.comm", "--set", "k=5,4,1", *ONE_JOB).code == 0
    assert_frequencies(pd.read_csv("out/results.csv"), [5, 4, 1])
    assert (ran(), Path("out/failures.csv").exists()) == ([1, 4, 5], False)


def test_input_files_travel_and_outputs_come_back():
    files = {"parts/__init__.py": "", "parts/masses.py": "HEAVY = 4.0", "data/a.txt": "1", "data/b.txt": "4"}
    files |= {"table.txt": "an earlier run's", "unit.txt": "an earlier run's"}
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    mass = "from parts import masses\nfile = 'data/a.txt'\nm = masses.HEAVY * float(open(file).read())"
    printing = "for unit in (31, 32, 'table.txt'):\n"
    printing += "    IMPR_TABLE(TABLE=RECU_TABLE(CO=modes, NOM_PARA='FREQ'), UNITE=unit)"
    Path("deck.comm").write_text(MODES.replace("m = 1.0", mass) + printing)
    options = {"collect": "modes", "output": "out", "jobs": 1, "units": {32: "unit.txt"}}
    rows = sweep("deck.comm", {"k": np.array([16.0]), "file": ["data/a.txt", "data/b.txt"]}, **options)
    assert rows["FREQ"].to_numpy() == pytest.approx(np.array([2, 1]) / (2 * np.pi))
    for name in ("fort.31", "unit.txt", "table.txt"):
        assert "FREQ" in Path("out/case-files/1", name).read_text()

    Path("parts/masses.py").write_text("HEAVY = 1")
    rows = sweep("deck.comm", {"k": [16.0], "file": ["data/a.txt", "data/b.txt"]}, **options)
    assert rows["FREQ"].to_numpy() == pytest.approx(np.array([4, 2]) / (2 * np.pi))


@pytest.mark.parametrize(
    "name", ["deck.comm", "deck.mail", "data.txt", "module.py", "old/study.base", "x.dat"]
)
def test_a_change_in_any_input_makes_another_sweep(name):
    Path("old").mkdir()
    Path("deck.comm").write_text("import module\nPOURSUITE(BASE='old')\nopen('data.txt')\n")
    fingerprints = set()
    for _ in range(2):
        with open(name, "a") as file:
            file.write("#")
        fingerprints.add(pack(Job([Path("deck.comm")]), "t", [], [{"file": "x.dat"}]).fingerprint)
    assert len(fingerprints) == 2


def test_a_dataframe_keeps_its_index_and_is_never_lost_by_a_second_run(program):
    deck = "k = 1\nimport pandas as pd\n"
    deck += "modes = pd.DataFrame({'y': [k], 'z': [lambda: 0]}, pd.Index([7], name='x'))"
    Path("deck.comm").write_text(deck)
    for _ in range(2):
        assert program("sweep", "deck.comm", "--set", "k=3", *ONE_JOB).code == 0
        assert pd.read_csv("out/results.csv")[["x", "y"]].to_numpy().tolist() == [[7, 3]]


def test_a_slip_in_the_deck_is_shown_once(program):
    write_deck("FIN(FORMAT='X')")
    done = program("sweep", "deck.comm", "--set", "k=1,2,3", *ONE_JOB)
    assert (done.code, done.err.count("no such keyword")) == (2, 1)
    assert "case 1 (k=1) and 2 more: input error: deck.comm:" in done.err


def test_false_in_a_file_of_cases_is_false():
    Path("cases.csv").write_text("k,damped\n1,FALSE\n2,True\n")
    assert read_cases(Path("cases.csv")) == [{"k": 1, "damped": False}, {"k": 2, "damped": True}]


def test_the_picture_follows_what_changes():
    cases = [pd.DataFrame({"k": [k], "JEU": 0.1, "FREQ": k**0.5}) for k in (100.0, 1.0)]
    ax = plot_family(cases, ["k"], None)
    assert (ax.get_ylabel(), ax.get_xscale()) == ("FREQ", "log")
    assert ax.lines[0].get_xydata().tolist() == [[1, 1], [100, 10]]
    motion = pd.DataFrame(
        {"INST": [0, 0, 1, 1], "NOEUD": list("ABAB"), "DX": [0, 0, 0, 1e-19], "DY": [0, 0, 1, 2]}
    )
    ax = plot_family([motion.assign(k=1)], ["k"], None)
    assert [line.get_ydata().tolist() for line in ax.lines] == [[0, 1], [0, 2]]


def test_cases_from_a_file_are_isolated_and_have_one_thread():
    write_deck(
        "import math, threadpoolctl\nassert not hasattr(math, 'seen') and not os.path.exists('mark')\n"
        "math.seen = open('mark', 'w')\nlabel = ''\n"
        "assert {pool['num_threads'] for pool in threadpoolctl.threadpool_info()} == {1}"
    )
    Path("cases.csv").write_text("k;label\n1,5;=1+1\n2,5;b\n")
    rows = sweep("deck.comm", {"m": [1, 4]}, cases="cases.csv", collect="modes", jobs=1, output="out")
    assert_frequencies(rows, [1.5, 1.5, 2.5, 2.5])
    assert (rows["label"][0], pd.read_csv("out/results.csv")["label"][0]) == ("=1+1", "'=1+1")


def test_python_is_told_of_failures_and_of_unknown_names():
    write_deck()
    with pytest.warns(AsterliteWarning, match="1 failures"):
        rows = sweep("deck.comm", {"k": [1.0]}, collect="mode")
    assert "Did you mean modes?" in rows.attrs["failures"][0]["message"]
    with pytest.raises(InputError, match="no top-level assignment to kk"):
        sweep("deck.comm", {"kk": [1.0]}, collect="modes")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_loses_no_finished_case(program, stop):
    write_deck(f"while k == 3 and not os.path.exists({os.path.abspath('go')!r}): time.sleep(0.02)")
    arguments = ["sweep", "deck.comm", "--set", "k=1:4:1", *ONE_JOB]
    with started(*arguments, stderr=subprocess.DEVNULL) as first:
        wait_until(lambda: len(list(Path("out").glob(".cases/*/[!.]*"))) == 2)
        os.killpg(first.pid, stop)
        assert first.wait(60) == (130 if stop == signal.SIGINT else -stop)
    Path("go").touch()
    assert program(*arguments).code == 0
    assert_frequencies(pd.read_csv("out/results.csv"), [1, 2, 3, 4])
    assert ran() == [1, 2, 3, 4]


def test_a_cluster_finishes_when_one_of_its_two_workers_is_killed(tmp_path, program):
    import distributed

    # Each case notes the process group of its worker, and waits until the test has killed one.
    write_deck(
        f"here = {os.getcwd()!r}\nopen(os.path.join(here, f'busy-{{os.getpgrp()}}'), 'w')\n"
        "while not os.path.exists(here + '/go'): time.sleep(0.02)"
    )
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster, contextlib.ExitStack() as stack:
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        (elsewhere := tmp_path / "elsewhere").mkdir()
        quiet = {"cwd": elsewhere, "start_new_session": True, "stderr": subprocess.DEVNULL}
        workers = [subprocess.Popen(command, **quiet) for _ in range(2)]
        for worker in workers:
            stack.callback(worker.wait)
            stack.callback(os.killpg, worker.pid, signal.SIGKILL)
        wait_until(lambda: len(cluster.scheduler.workers) == 2)
        arguments = ["sweep", "deck.comm", "--set", "k=1:8:1", "--scheduler", address, *OPTIONS]
        client = concurrent.futures.ThreadPoolExecutor(1).submit(program, *arguments)
        wait_until(lambda: all(Path(f"busy-{worker.pid}").exists() for worker in workers))
        Path("deck.comm").unlink()  # the workers have no use for the disk
        os.killpg(workers[0].pid, signal.SIGKILL)
        Path("go").touch()
        assert client.result(120).code == 0
    assert_frequencies(pd.read_csv("out/results.csv"), list(range(1, 9)))


def test_only_a_workers_first_case_loads_compiled_code():
    ending = """
import sys, pandas as pd
started = "numba" in sys.modules
from asterlite.compiled import compiler, runner
runner.patience = 0.0
misses = lambda: compiler.compiled_loop.cache_info().misses + compiler.compiled_law.cache_info().misses
before = misses()
DYNA_VIBRA(TYPE_CALCUL="TRAN", BASE_CALCUL="GENE", MATR_RIGI=KG, MATR_MASS=MG, ETAT_INIT=_F(VITE=V0),
    SCHEMA_TEMPS=_F(SCHEMA="DIFF_CENTRE"), INCREMENT=_F(PAS=1e-3, INST_FIN=1))
costs = pd.DataFrame({"started": [started], "loads": misses() - before})
"""
    Path("deck.comm").write_text(ON_ITS_MODE + ending)
    rows = sweep("deck.comm", {"k": [1.0, 2.0]}, collect="costs", jobs=1)
    assert (rows["started"].tolist(), rows["loads"].tolist()) == ([True, True], [1, 0])


def test_a_case_does_not_outlive_a_killed_sweep():
    os.mkfifo("pipe")  # which gives an end of file when the case is gone
    write_deck(f"pipe = open({os.path.abspath('pipe')!r}, 'w')\ntime.sleep(100)")
    with started("sweep", "deck.comm", "--set", "k=1", *ONE_JOB) as process, open("pipe") as pipe:
        process.kill()
        assert select.select([pipe], [], [], 60)[0]


def test_a_cluster_that_cannot_run_the_cases_is_an_input_error(monkeypatch):
    import distributed

    write_deck()
    monkeypatch.setattr(executors, "_run_on_dask_worker", divmod)
    with (
        distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **LOOPBACK) as cluster,
        pytest.raises(InputError, match="its workers all need asterlite"),
    ):
        sweep("deck.comm", {"k": [1.0]}, collect="modes", scheduler=cluster.scheduler_address)


def test_a_file_named_by_its_absolute_path_is_an_input_unless_the_deck_writes_it():
    Path("ran.txt").touch()
    write_deck(f"open({os.path.abspath('data.txt')!r}).read()")
    for content, runs in [("a", [1]), ("a", [1]), ("b", [1, 1])]:
        Path("data.txt").write_text(content)
        sweep("deck.comm", {"k": [1.0]}, collect="modes", output="out")
        assert ran() == runs


def test_a_column_of_remarks_is_no_variable(program):
    write_deck()
    Path("cases.csv").write_text("k,remarks\n4,as built\n9,\n")
    assert program("sweep", "deck.comm", "--cases", "cases.csv", *ONE_JOB).code == 0
    assert_frequencies(pd.read_csv("out/results.csv"), [4, 9])

"""The `asterlite` program."""

import argparse
import contextlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from asterlite import __version__
from asterlite.errors import AsterliteError, InputError

from .session.units import MESH_UNIT
from .study import api_page, cases, reference
from .study.inspection import find_in_decks
from .study.job import Job, job_for
from .study.outcome import Outcome
from .study.run import run_job, stopped_by_sigterm
from .study.settings import parse_value, split_setting
from .study.sweeps.sweep import run_sweep, save_family
from .study.sweeps.values import combine, parse_values, read_cases


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a terminal may lack a message's signs
    try:
        options = _parser().parse_args(arguments)
        return int(options.action(options))
    except KeyboardInterrupt as stop:
        outcome = Outcome.of_interruption(stop)
        print(outcome.complaint(), file=sys.stderr)
        return outcome.exit_code
    except BrokenPipeError:  # as under `asterlite doc | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        return _refuse(InputError(f"{error.filename}: {error.strerror}."), arguments)
    except AsterliteError as error:
        return _refuse(error, arguments)


def _run(options: argparse.Namespace) -> int:
    job = _job(options)
    job.settings = {name: parse_value(text) for name, text in _settings(options).items()}
    job.output_folder, job.plots_folder = options.output, options.plots and options.plots.absolute()
    if options.base:
        job.base_to_read = job.base_to_write = options.base
    report = options.report and options.report.absolute()  # the deck may change the current folder
    outcome = run_job(job)
    if report:
        outcome.write_report(report)
    return outcome.exit_code


def _test(options: argparse.Namespace) -> int:
    chosen = cases.find_cases(options.names)
    if options.list:
        print("\n".join(map(cases.describe, chosen)))
    elif options.copy:
        cases.copy_cases(chosen, options.copy)
    else:
        return cases.test_cases(chosen, options.plots)
    return 0


def _sweep(options: argparse.Namespace) -> int:
    job, output = _job(options), options.output
    job.base_to_read = options.base or job.base_to_read
    values = {name: parse_values(text) for name, text in _settings(options).items()}
    cases = combine(values, options.cases and read_cases(options.cases))
    try:
        with stopped_by_sigterm():
            done = run_sweep(
                job, cases, options.collect, output, options.jobs, options.scheduler, options.file
            )
    except KeyboardInterrupt:
        print("The finished cases are kept: run the same command again to go on.", file=sys.stderr)
        raise
    for complaint in done.complaints():
        print(complaint, file=sys.stderr)
    print(done.summary(output))
    save_family(done, output / "results.png", options.plot)
    return done.results[done.failed[0]].exit_code if done.failed else 0


def _check(options: argparse.Namespace) -> int:
    problems, notices = find_in_decks(_job(options))
    for notice in notices:
        print(f"warning: {notice}", file=sys.stderr)
    for problem in problems:
        print(Outcome.of_error(problem).complaint())
    print(f"{len(problems) or 'no'} problem{'s' * (len(problems) > 1)} found without running the deck")
    return min((problem.exit_code for problem in problems), default=0)


def _doc(options: argparse.Namespace) -> int:
    if options.api:
        print(api_page.page(), end="")
    else:
        print(reference.page() if options.all else reference.lookup(options.command), end="")
    return 0


def _settings(options: argparse.Namespace) -> dict[str, str]:
    settings: dict[str, str] = {}
    for name, text in map(split_setting, options.set):
        if settings.setdefault(name, text) != text:
            raise InputError(f"--set gives {name} twice.")
    return settings


def _job(options: argparse.Namespace) -> Job:
    job = job_for(options.files)
    for unit, file in (split_setting(text, "--unit") for text in options.unit):
        if not unit.isdecimal():
            raise InputError(f"--unit takes N=FILE, where N is a unit number; got {unit!r}.")
        job.assign(int(unit), Path(file))
    if options.mesh:
        job.assign(MESH_UNIT, options.mesh)
    job.reference_only |= options.reference_only
    return job


def _refuse(error: AsterliteError, arguments: Sequence[str] | None) -> int:
    """Show an error met outside any deck. A report is owed even for a faulty command line."""
    outcome = Outcome.of_error(error)
    print(outcome.complaint(), file=sys.stderr)
    finder = _Parser(add_help=False)
    finder.add_argument("--report", type=Path)
    with contextlib.suppress(InputError):
        if report := finder.parse_known_args(arguments)[0].report:
            outcome.write_report(report)
    return outcome.exit_code


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}\n{self.format_usage().rstrip()}")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="asterlite", description="Run code_aster decks for springs, masses, bars and beams."
    )
    parser.add_argument("--version", action="version", version=f"asterlite {__version__}")
    programs = parser.add_subparsers(required=True, metavar="COMMAND")

    run = programs.add_parser("run", help="run command files, or a .export", allow_abbrev=False)
    run.set_defaults(action=_run)
    _add_job_options(run)
    add = run.add_argument
    add("--base", type=Path, metavar="DIR", help="where FIN saves the study and POURSUITE reads it")
    add("--output", type=Path, default=Path(), metavar="DIR", help="for the fort.N files of other units")
    plots = "save a picture of each named result, and a page of each table of orbits"
    add("--plots", type=Path, metavar="DIR", help=plots)
    add("--report", type=Path, metavar="FILE.json", help="write the outcome, commands and checks")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="replace NAME's first assignment")

    test = programs.add_parser("test", help="run the bundled cases", allow_abbrev=False)
    test.set_defaults(action=_test)
    add = test.add_argument
    add("names", nargs="*", metavar="NAME", help="the cases (default: all)")
    add("--list", action="store_true", help="list them")
    add("--copy", type=Path, metavar="DIR", help="copy their files, to start a study from")
    add("--plots", type=Path, metavar="DIR", help=plots)

    sweep = programs.add_parser(
        "sweep", help="run a deck for many values of its variables", allow_abbrev=False
    )
    sweep.set_defaults(action=_sweep)
    _add_job_options(sweep)
    add = sweep.add_argument
    values = "V1,V2,...; START:STOP:STEP; 'linspace(A,B,COUNT)'; 'geomspace(A,B,COUNT)'"
    add("--set", action="append", default=[], metavar="NAME=VALUES", help=values)
    add("--cases", type=Path, metavar="FILE.csv", help="a column for each variable, a row for each case")
    add("--collect", required=True, metavar="TABLE", help="the deck's table to gather")
    add("--output", type=Path, required=True, metavar="DIR", help="for results.csv, and the finished cases")
    add("--jobs", type=int, metavar="N", help="local processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    add("--base", type=Path, metavar="DIR", help="a saved study that each case continues; it is only read")
    add("--file", type=Path, action="append", default=[], help="another file that the deck reads")
    add("--plot", nargs=2, metavar=("X", "Y"), help="the columns drawn in results.png")

    check = programs.add_parser("check", help="list what is misspelt or unsupported, without running")
    check.set_defaults(action=_check)
    _add_job_options(check)

    doc = programs.add_parser(
        "doc", help="list the commands, or show the keywords of one", allow_abbrev=False
    )
    doc.set_defaults(action=_doc)
    add = doc.add_mutually_exclusive_group().add_argument
    add("command", nargs="?", metavar="COMMAND")
    add("--all", action="store_true", help="the whole reference, in Markdown")
    add("--api", action="store_true", help="the public Python names and methods, in Markdown")
    return parser


def _add_job_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="command files that continue one another, or a .export",
    )
    add("--mesh", type=Path, metavar="FILE", help="unit 20 (default: the mesh with the deck's stem)")
    add("--unit", action="append", default=[], metavar="N=FILE", help="the file on unit N")
    add("--reference-only", action="store_true", help="a miss of VALE_CALC does not fail the run")

"""`asterlite run`: exit codes, messages, the report and the files."""

import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from study_models import OSCILLATOR, started

LINE = "f = DEFI_FONCTION(NOM_PARA='X', VALE=(0, 0, 1, 2))\n"
MESH = "COOR_3D\nN1 0 0 0\nN2 1 0 0\nFINSF\nSEG2\nM1 N1 N2\nFINSF\nFIN\n"
TWO_NODES = "TEST_RESU(MAILLAGE=_F(MAILLAGE=LIRE_MAILLAGE(), CARA='NB_NOEUD', VALE_CALC_I=2))\n"


def check(values):
    return f"TEST_FONCTION(VALEUR=_F(FONCTION=f, VALE_PARA=0.5, {values}))\n"


def test_the_report_lists_commands_and_checks(run):
    done = run(
        "DEBUT()\n" + LINE + check("VALE_CALC=1.1, REFERENCE='ANALYTIQUE', VALE_REFE=1.0005") + "FIN()"
    )
    assert (done.code, done.report["status"], done.report["message"]) == (1, "nook", "")
    assert [(c["name"], c["file"], c["line"]) for c in done.report["commands"]] == [
        ("DEBUT", "a.comm", 1),
        ("DEFI_FONCTION", "a.comm", 2),
        ("TEST_FONCTION", "a.comm", 3),
        ("FIN", "a.comm", 4),
    ]
    assert done.report["checks"] == [
        {
            "command": "TEST_FONCTION",
            "file": "a.comm",
            "line": 3,
            "computed": 1.0,
            "reference": {"expected": 1.0005, "allowed": pytest.approx(1.0005e-3), "ok": True},
            "non_regression": {"expected": 1.1, "allowed": pytest.approx(1.1e-6), "ok": False},
        }
    ]
    assert "NOOK" in done.out


def test_reference_only_forgives_another_programs_digits(run):
    deck = LINE + check("VALE_CALC=1.1, VALE_REFE=1.0")
    done = run(deck, options=["--reference-only"])
    assert (done.code, done.report["checks"][0]["non_regression"]["ok"]) == (0, False)
    assert "MISSES VALE_CALC" in done.out
    assert run(LINE + check("VALE_REFE=1.1"), options=["--reference-only"]).code == 1


@pytest.mark.parametrize(
    ("deck", "code", "message"),
    [
        ("\nDEFI_FONCTION(NOM_PARA='X',\n  VAL=(0, 1))", 2, "a.comm:1: DEFI_FONCTION, VAL (line 2): no such"),
        ("x = 1\nDEFI_FONCTON()", 2, "a.comm:2: DEFI_FONCTON is not defined. Did you mean DEFI_FONCTION?"),
        ("gap = 1\nprint(gapp)", 2, "Did you mean gap?"),
        ("def f():\n    return 1 / 0\nf()", 2, "a.comm:2: ZeroDivisionError"),
        ("x = (1,\ny = 2", 2, "a.comm:"),
        (LINE + "f(3)", 2, "a.comm:2: a function of X is needed at 3"),
        (LINE + "f.Valeur()", 2, "Did you mean Valeurs?"),
        (OSCILLATOR + "CALC_MODES(MATR_RIGI=K, MATR_MASS=M, CALC_FREQ=_F(FREQ=1))", 2, "only when OPTION"),
        ("LIRE_MAILLAGE()", 2, "no file is on unit 20"),
        ("raise SystemExit(3)", 2, "exits with 3"),
        ("print 'hello'", 2, "Python 2"),
        ("try:\n    pass\nexcept ValueError, error:\n    pass", 2, "Python 2"),
        ("for i in xrange(3): pass", 2, "Python 2"),
        ("range(3) + [4]", 2, "Python 2"),
        ("DEFI_LIST_REEL(VALE=map(float, '12'))", 2, "Write list(...) around it"),
        ("DEBUT(INFO=1, INFO=2)", 2, "a.comm:1: keyword argument repeated: INFO"),
        ("{}.has_key(1)", 2, "Python 2"),
        ("THER_NON_LINE(MODELE=1)", 4, "THER_NON_LINE: valid in code_aster"),
        ("from Utilitai.Table import Table", 4, "code_aster's module Utilitai"),
        ("code_aster.Mesh()", 4, "code_aster.Mesh"),
        (OSCILLATOR + "MECA_STATIQUE(MODELE=model, CARA_ELEM=parts, EXCIT=_F(CHARGE=AFFE_CHAR_MECA("
         "MODELE=model, FORCE_NODALE=_F(GROUP_NO='B', FX=1))))", 3, "of node"),
    ],
)  # fmt: skip
def test_a_failure_has_its_exit_code_and_place_and_no_traceback(run, deck, code, message):
    done = run(deck)
    assert done.code == code
    assert done.report["status"] == {2: "input_error", 3: "solver_error", 4: "unsupported"}[code]
    assert message in done.report["message"]
    assert message in done.err
    assert "Traceback" not in done.err


@pytest.mark.parametrize("arguments", [["missing.comm"], ["a.comm", "--set", "x"], ["a.comm", "--bogus"]])
def test_a_faulty_command_line_has_a_report_too(program, arguments):
    Path("a.comm").write_text("x = 1")
    assert program("run", *arguments, "--report", "r.json").code == 2
    assert json.loads(Path("r.json").read_text())["status"] == "input_error"


def test_set_replaces_the_first_assignment_alone(run):
    deck = "a = 1 / 0\nb, c = 2, 3\nname = 'x'\nprint(a, b, c, name)\na = 7\nprint(a)"
    done = run(deck, options=["--set", "a=1e-3", "--set", "c=(4, 5)", "--set", "name=BI_PLAN"])
    assert done.out.startswith("0.001 2 (4, 5) BI_PLAN\n7\n")
    assert "Did you mean name?" in run(deck, options=["--set", "nam=1"]).err


@pytest.mark.parametrize(
    "opening",
    [
        "",
        "from code_aster.Commands import *",
        "import code_aster\nfrom code_aster.Commands import *\ncode_aster.init('--test')",
        "from code_aster import CA\nCA.init()",
        "from code_aster.Cata.Syntax import _F\nfrom code_aster.Cata.Commands import DEFI_FONCTION",
        "from Accas import _F",
        "from asterlite.commands import *",
    ],
)
def test_every_style_of_import(run, opening):
    assert run(f"{opening}\n{LINE}{check('VALE_REFE=sin(pi / 2)')}").code == 0
    assert "code_aster" not in sys.modules


def test_assertions_are_checks_and_do_not_stop_the_run(run):
    done = run(
        "test = code_aster.TestCase()\ntest.assertEqual(1, 2)\ntest.assertTrue(1)\ntest.printSummary()"
    )
    assert (done.code, [c["reference"]["ok"] for c in done.report["checks"]]) == (1, [False, True])


def test_plain_python_runs_the_same_deck_and_hides_the_traceback():
    Path("plain.mail").write_text(MESH)
    Path("plain.py").write_text(f"from asterlite.commands import *\nDEBUT()\n{TWO_NODES}THER_NON_LINE()")
    done = subprocess.run([sys.executable, "plain.py"], capture_output=True, text=True)
    assert "OK  NB_NOEUD = 2" in done.stdout
    assert (done.returncode, done.stderr.split(": valid")[0]) == (4, "unsupported: plain.py:4: THER_NON_LINE")


def test_the_star_import_gives_mathematics_and_replaces_none_of_the_users_names():
    exec("e = 0.01\nfrom asterlite.commands import *\nx = e * sqrt(4)", names := {})
    assert names["x"] == 0.02


def test_heavy_libraries_wait_for_their_first_use():
    code = "import sys, asterlite.commands.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert "asterlite.commands.cli" in loaded
    assert not {"numba", "matplotlib", "h5py", "meshio", "dask", "rich", "scipy.optimize"} & set(loaded)


def test_the_mesh_is_the_one_beside_the_deck_unless_another_is_given(run):
    Path("other.mail").write_text(MESH)
    assert run(TWO_NODES, options=["--mesh", "other.mail"]).code == 0
    assert run(TWO_NODES, options=["--unit", "20=other.mail"]).code == 0
    Path("other.mail").rename("a.mail")
    assert run(TWO_NODES).code == 0
    Path("a.med").touch()
    assert "Choose one with --mesh" in run(TWO_NODES).err


def test_a_unit_gathers_one_runs_output_and_replaces_anothers(run):
    deck = "t = CREA_TABLE(LISTE=_F(PARA='WIDTH', LISTE_R=1.5))\n" + "IMPR_TABLE(TABLE=t, UNITE=31)\n" * 2
    for _ in range(2):
        assert run(deck, options=["--output", "out"]).code == 0
        assert Path("out/fort.31").read_text().count("WIDTH") == 2


def test_a_deck_can_open_its_units_directly(run):
    Path("data.txt").write_text("42")
    deck = "open('fort.31', 'w').write(open('fort.30').read())"
    assert run(deck, options=["--unit", "30=data.txt", "--unit", "31=copy.txt"]).code == 0
    assert Path("copy.txt").read_text() == "42"
    assert not list(Path().glob("fort.*"))


def test_plots_has_a_picture_of_each_named_result(run):
    deck = OSCILLATOR + LINE + "modes = CALC_MODES(MATR_RIGI=K, MATR_MASS=M, CALC_FREQ=_F(NMAX_FREQ=1))"
    assert run(deck, options=["--plots", "plots"]).code == 0
    assert sorted(path.name for path in Path("plots").iterdir()) == ["f.png", "mesh.png", "modes.png"]
    assert Path("plots/f.png").read_bytes().startswith(b"\x89PNG")


ASTK_EXPORT = """\
# from ASTK
P actions make_etude
P consbtc
P
A args
A memjeveux 64.0

F comm user@host:{folder}/début d'étude.comm D 1
F comm suite.comm D  1
F mail maillage.mail.gz DC 20
F nom note.txt D 0
F mess run.mess R 6
F resu run.resu R 8
F dat\ttable.dat\tR\t31
R repe out R 0
R base the base RC 0
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "cp1252", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_an_export_from_astk_runs_however_it_was_saved(program, tmp_path, encoding, newline):
    folder = tmp_path / "étude 1"
    folder.mkdir()
    texts = {
        "case.export": ASTK_EXPORT.format(folder=folder),
        "début d'étude.comm": f"# -*- coding: latin-1 -*-\nDEBUT()\nmot = 'côté'\n{TWO_NODES}FIN()\n",
        "suite.comm": "POURSUITE()\nif mot:\n\tprint(mot, open('note.txt').read())\n"
        "IMPR_TABLE(TABLE=CREA_TABLE(LISTE=_F(PARA='WIDTH', LISTE_R=1.5)), UNITE=31)\nFIN()\n",
    }
    for name, text in texts.items():
        (folder / name).write_text(text, encoding=encoding, newline=newline)
    (folder / "maillage.mail.gz").write_bytes(gzip.compress(MESH.encode()))
    (folder / "note.txt").write_text("noted")
    assert program("run", folder / "case.export").code == 0
    messages = (folder / "run.mess").read_text(encoding="utf-8")
    assert "côté noted" in messages
    assert "OK  NB_NOEUD" in messages
    assert "WIDTH" in (folder / "table.dat").read_text()
    assert (folder / "run.resu").exists()
    assert (folder / "the base" / "study.base").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("F mail absent.mail D 20", "x.export:2: there is no file absent.mail"),
        ("F mail a.comm", "x.export:2: expected 'F type path flags unit'"),
        ("F libr a.comm D 3\nF libr x.export D 3", "x.export:3: unit 3 is already a.comm"),
    ],
)
def test_a_broken_export_names_its_line(program, line, message):
    Path("a.comm").touch()
    Path("x.export").write_text(f"F comm a.comm D 1\n{line}\n")
    done = program("run", "x.export")
    assert (done.code, message in done.err) == (2, True)


def test_a_validation_export_judges_on_references_alone(program):
    Path("a.comm").write_text(LINE + check("VALE_CALC=1.1, VALE_REFE=1.0"))
    Path("x.export").write_text("P testlist validation sequential\nF comm a.comm D 1\n")
    assert program("run", "x.export").code == 0


def test_doc_lists_and_shows_commands(program):
    assert "CALC_MODES" in program("doc").out
    assert "`NMAX_FREQ`" in program("doc", "calc_modes").out
    assert "older name" in program("doc", "MODE_ITER_SIMULT").out
    assert (program("doc", "CALC_MODE").code, program("doc", "THER_NON_LINE").code) == (2, 4)


def test_a_compressed_output_is_written_even_if_the_deck_then_fails(program):
    Path("a.comm").write_text("IMPR_TABLE(TABLE=CREA_TABLE(LISTE=_F(PARA='WIDTH', LISTE_R=1.5)))\n1 / 0")
    Path("x.export").write_text("F comm a.comm D 1\nF resu out.gz RC 8\n")
    assert program("run", "x.export").code == 2
    assert b"WIDTH" in gzip.decompress(Path("out.gz").read_bytes())


SLOW_COMMAND = """
import time
from asterlite.commands.session import console, current_session
from asterlite.commands.syntax import command
from asterlite.errors import warn
from asterlite.progress import long_solve

@command()
def SLOW(keywords):
    with long_solve() as progress:
        time.sleep(console.PATIENCE)
        progress.report(0.5, "half way")
    current_session().console.say("for the output")
    warn("for the messages")

SLOW()
"""


def test_the_bar_on_a_terminal_takes_nothing_from_the_files():
    Path("a.comm").write_text(SLOW_COMMAND)
    Path("x.export").write_text("F comm a.comm D 1\nF mess run.mess R 6\n")
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with started("run", "x.export", stdout=subprocess.PIPE, stderr=terminal, env=environment) as process:
        assert b"for the output" in process.stdout.read()
        assert b"half way" in os.read(screen, 2**16)
    os.close(screen)
    os.close(terminal)
    messages = Path("run.mess").read_text()
    assert ("for the messages" in messages, "half way" in messages) == (True, False)


def test_a_run_goes_on_when_nobody_reads_its_output():
    Path("a.comm").write_text("DEBUT()\nFIN()")
    with started("run", "a.comm", "--base", "base", stdout=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.wait(120) == 0
    assert Path("base/study.base").exists()

"""`asterlite check`."""

from pathlib import Path

import pytest
from study_models import ON_ITS_MODE

from asterlite.commands.study.cases import ROOT


@pytest.fixture
def check(program):
    def call(deck):
        Path("a.comm").write_text(deck)
        return program("check", "a.comm")

    return call


def test_every_problem_is_listed_and_nothing_runs(check):
    done = check(
        "open('ran', 'w')\n"
        "kind = 'POU_D_EE'\n"
        "model = AFFE_MODELE(MAILLAGE=mesh,\n"
        "    AFFE=_F(TOUT='OUI', PHENOMENE='MECANIQUE', MODELISATION=kind))\n"
        "def later():\n"
        "    CALC_MODES(MATR_RIGI=model, MATR_MASS=model, CALC_FREQ=_F(NMAX_FRQ=3))\n"
        "    THER_NON_LINE()\n"
        "DEFI_MATERIAUX()\n"
        "for i in xrange(2): pass\n"
    )
    expected = [
        ("a.comm:3: AFFE_MODELE, AFFE/MODELISATION (line 4)", "Did you mean POU_D_E?"),
        ("a.comm:3: mesh is not defined", ""),
        ("a.comm:6: CALC_MODES, CALC_FREQ/NMAX_FRQ", "Did you mean NMAX_FREQ?"),
        ("unsupported: a.comm:7: THER_NON_LINE", ""),
        ("a.comm:8: DEFI_MATERIAUX", "Did you mean DEFI_MATERIAU?"),
        ("a.comm:9", "Python 2"),
        ("6 problems", ""),
    ]
    for line, parts in zip(done.out.splitlines(), expected, strict=True):
        assert all(part in line for part in parts)
    assert done.code == 2
    assert not Path("ran").exists()


def test_valid_code_aster_alone_exits_as_unsupported(check):
    assert check("DEBUT()\nTHER_LINEAIRE()\nFIN()").code == 4


@pytest.mark.parametrize(
    "deck",
    [
        ON_ITS_MODE,
        "POURSUITE()\nCALC_MODES(MATR_RIGI=K, MATR_MASS=M, OPTION=option, CALC_FREQ=_F(FREQ=(0, top)))",
        "POURSUITE()\nCALC_MODES(**matrices)\nCALC_MODES(CALC_FREQ=_F(**band), **matrices)",
        "POURSUITE()\nheld = []\nheld.append(_F(TOUT='OUI', DX=0))\nAFFE_CHAR_MECA(MODELE=m, DDL_IMPO=held)",
        "POURSUITE()\ns = _F(DX=0)\ns['TOUT'] = 'OUI'\nAFFE_CHAR_MECA(MODELE=m, DDL_IMPO=(s, *more))",
        "POURSUITE()\nDYNA_TRAN_MODAL(MATR_MASS=M, MATR_RIGI=K, CHOC=stops, INCREMENT=steps, SCHEMA_TEMPS=s)",
        "POURSUITE()\nMODE_ITER_INV(MATR_RIGI=K, MATR_MASS=M, CALC_FREQ=band)\ntable.EXTR_TABLE()",
    ],
)
def test_what_only_running_would_tell_is_no_problem(check, deck):
    assert check(deck).out.startswith("no problem")


def test_the_bundled_decks_are_clean(program):
    assert program("check", *ROOT.glob("*/*.com*")).code == 0


@pytest.mark.parametrize(
    "call",
    [
        "AFFE_CHAR_MECA(MODELE=m, PRES_REP=_F(TOUT='OUI', PRES=1.0))",
        "AFFE_CARA_ELEM(MODELE=m, COQUE=_F(GROUP_MA='A', EPAIS=1.0))",
        "CREA_MAILLAGE(MAILLAGE=m, LINE_QUAD=_F(TOUT='OUI'))",
        "TEST_RESU(RESU=_F(RESULTAT=r, NOM_CHAM='X', NOM_CMP='N', POINT=1, SOUS_POINT=3, VALE_CALC=1))",
    ],
)
def test_no_complaint_follows_from_what_is_unsupported(check, call):
    done = check(f"POURSUITE()\n{call}")
    assert done.code == 4 and "input error" not in done.out


def test_what_would_only_print_is_a_warning(check):
    done = check("POURSUITE()\nIMPR_CO(CONCEPT=_F(NOM=m))\nIMPR_RESU(FORMAT='IDEAS', RESU=_F(MAILLAGE=m))")
    assert done.code == 0 and done.err.count("Nothing is written") == 2


def test_included_files_are_checked_and_share_their_variables(check):
    Path("fort.11").write_text("steel = DEFI_MATERIAU(ELAS=_F(E=1, NU=0))\nINCLUDE(DONNEE='more.comm')")
    Path("more.comm").write_text("\nDEFI_CONSTANTE(VAL=1)\nINCLUDE(UNITE=11)")
    lines = check("DEBUT()\nINCLUDE(UNITE=11)\nprint(steel, brass)").out.splitlines()
    assert "a.comm:3: brass is not defined" in lines[0] and "more.comm:2: DEFI_CONSTANTE, VAL" in lines[1]
    assert (
        check("DEBUT()\nINCLUDE(UNITE=12)\nprint(brass)").code == 0
    )  # a file that is not there may define it

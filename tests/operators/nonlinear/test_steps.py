"""Cutting steps, failing, starting again, and what a run keeps."""

import signal
import sys
import warnings
from itertools import pairwise

import h5py
import numpy as np
import pytest
from incremental_models import (
    Study,
    heating,
    history,
    mass_on,
    one_bar,
    steps,
    supported_pipe,
    table,
    through,
    weight,
)
from piping_models import clamped

from asterlite.commands import *
from asterlite.errors import AsterliteWarning, InputError, SolverError, UnsupportedError
from asterlite.incremental.schedule import Adaptation, Attempt, Cutting, adapted_steps, listed_steps
from asterlite.progress import Interrupted

CURVE = {"NOM_PARA": "DX", "VALE": (0, 0, 0.1, 1, 0.3, 1.5, 50, 30)}
LAWS = {
    "DIS_CONTACT": lambda: {
        "RIGI_NOR": 50.0,
        "AMOR_NOR": 0.5,
        "DIST_1": 0.1,
        "RIGI_TAN": 30.0,
        "COULOMB": 0.2,
        "AMOR_TAN": 0.3,
    },
    "DIS_CHOC": lambda: {"RIGI_NOR": 50.0, "DIST_1": 0.1, "RIGI_TAN": 30.0, "COULOMB": 0.2},
    "DIS_VISC": lambda: {"K1": 20.0, "K2": 3.0, "K3": 9.0, "C": 1.0},
    "DIS_ECRO_TRAC": lambda: {
        "FTAN": DEFI_FONCTION(NOM_PARA="DX", VALE=(0, 0, 0.1, 1, 10, 20)),
        "ECROUISSAGE": "CINEMATIQUE",
    },
    "DIS_ECRO_CINE": lambda: {"LIMY_DY": 0.5, "KCIN_DY": 3.0, "LIMU_DY": 1.0, "PUIS_DY": 2.0},
    "DIS_BILI_ELAS": lambda: {
        "KDEB_DX": DEFI_CONSTANTE(VALE=9.0),
        "KFIN_DX": DEFI_CONSTANTE(VALE=2.0),
        "FPRE_DX": 0.2,
    },
}


def shaken(relation):
    """A study of that law, and a load that takes it back and forth."""
    wave = FORMULE(VALE="sin(3 * INST)", NOM_PARA="INST")
    if relation.startswith("VMIS"):
        bar = one_bar(relation=relation, slope=10.0, heat=(0, 5, 20))
        return bar, bar.load(wave, FORCE_NODALE=_F(GROUP_NO="B", FX=2.0))
    mass = mass_on(relation, LAWS[relation](), own=(7.0, 8.0, 9.0), spring=(40.0, 5.0, 6.0), free="DX DY DZ")
    return mass, mass.load(wave, FORCE_NODALE=_F(GROUP_NO="M", FX=2.0, FY=5.0, FZ=-3.0))


def assert_same(found, expected, names=("DEPL", "SIEF_ELGA", "VARI_ELGA")):
    assert found.parameters["INST"] == pytest.approx(expected.parameters["INST"], abs=1e-12)
    for name in names:
        assert found.fields[name].at() == pytest.approx(expected.fields[name].at(), rel=1e-6, abs=1e-7)


@pytest.mark.parametrize("kind", ["static", "dynamic"])
@pytest.mark.parametrize("relation", [*LAWS, "VMIS_ISOT_LINE", "VMIS_CINE_LINE"])
def test_a_run_in_two_parts_is_the_run_in_one(relation, kind):
    (study, load), instants = shaken(relation), steps(2, 20)
    run, more = getattr(study, kind), {"SCHEMA_TEMPS": _F(SCHEMA="HHT")} if kind == "dynamic" else {}
    result = run(_F(LIST_INST=instants, INST_FIN=1.2), load, **more)
    run(instants, load, reuse=result, ETAT_INIT=_F(EVOL_NOLI=result, INST=0.9), **more)
    assert_same(result, run(instants, load, **more))
    assert result.parameters["NUME_ORDRE"].tolist() == list(range(21))


def test_a_state_given_field_by_field_is_that_of_its_result():
    study, load = shaken("DIS_ECRO_TRAC")
    whole = study.static(steps(2, 20), load)
    state = {
        key: whole.getField(name, 7)
        for key, name in (("DEPL", "DEPL"), ("SIGM", "SIEF_ELGA"), ("VARI", "VARI_ELGA"))
    }
    rest = study.static(steps(2, 20), load, ETAT_INIT=_F(**state, INST_ETAT_INIT=0.7))
    assert_same(rest, whole.take(np.arange(7, 21)))


def test_a_prestress_from_crea_champ_is_released():
    bar = one_bar(relation="ELAS")
    tension = CREA_CHAMP(
        OPERATION="AFFE",
        TYPE_CHAM="ELGA_SIEF_R",
        MODELE=bar.data["MODELE"],
        AFFE=_F(TOUT="OUI", NOM_CMP="N", VALE=5.0),
    )
    assert history(bar.static(steps(1, 1), ETAT_INIT=_F(SIGM=tension)), "DEPL", "B", "DX") == pytest.approx(
        [0, -0.05]
    )


def test_the_traps_of_an_initial_state_are_told():
    mass = mass_on("ELAS", None, spring=4.0)
    with pytest.warns(AsterliteWarning, match="gives the elastic elements no force"):
        result = mass.dynamic(steps(1, 2), ETAT_INIT=_F(DEPL=moved_mass(mass)))
    assert history(result, "DEPL", "M", "DX") == pytest.approx([1, 1, 1])
    with pytest.warns(AsterliteWarning, match="the temperature is not VALE_REF"):
        one_bar(heat=(50, 50)).static(steps(1, 1))
    bar = one_bar(heat=(0, 5))
    hot = bar.static(steps(1, 1))
    with pytest.warns(AsterliteWarning, match="is not that of EVOL_NOLI's record"):
        bar.static(steps(1, 1), ETAT_INIT=_F(EVOL_NOLI=hot, INST_ETAT_INIT=0.0))
    with pytest.warns(AsterliteWarning, match="skips its list from 0"):
        bar.dynamic(steps(2, 20), ETAT_INIT=_F(EVOL_NOLI=hot))


def moved_mass(mass):
    assigned = _F(GROUP_NO="M", NOM_CMP="DX", VALE=1.0)
    return CREA_CHAMP(OPERATION="AFFE", TYPE_CHAM="NOEU_DEPL_R", MODELE=mass.data["MODELE"], AFFE=assigned)


@pytest.mark.parametrize(
    ("kind", "value", "reached"), [("FIXE_CSTE", 0.0, 0.0), ("DIDI", 0.0, 0.5), ("DIDI", 0.1, 0.6)]
)
def test_a_support_that_is_added_later_takes_its_node_back_unless_it_is_didi(kind, value, reached):
    mass = mass_on("ELAS", None, spring=4.0)
    result = mass.static(steps(1, 1), mass.load(FORCE_NODALE=_F(GROUP_NO="M", FX=2.0)))
    support = mass.load(DDL_IMPO=_F(GROUP_NO="M", DX=value)) | _F(TYPE_CHARGE=kind)
    mass.static(steps(2, 2), support, reuse=result, ETAT_INIT=_F(EVOL_NOLI=result))
    assert history(result, "DEPL", "M", "DX") == pytest.approx([0, 0.5, reached])
    reactions = history(CALC_CHAMP(RESULTAT=result, FORCE="REAC_NODA"), "REAC_NODA", "M", "DX")
    assert reactions == pytest.approx([0, 0, 4 * reached], abs=1e-12)


def test_statics_and_dynamics_and_another_law_share_one_result():
    bar = one_bar(relation="ELAS", slope=10.0)
    result = bar.static(steps(1, 2), pull := bar.load(FORCE_NODALE=_F(GROUP_NO="B", FX=0.5)))
    bar.laws[0]["RELATION"] = "VMIS_CINE_LINE"
    bar.dynamic(steps(2, 2, 1), pull, reuse=result, ETAT_INIT=_F(EVOL_NOLI=result))
    assert history(result, "SIEF_ELGA", "BAR", "N") == pytest.approx([0, 0.5, 0.5, 0.5, 0.5])
    assert history(result, "VITE", "B", "DX") == pytest.approx(np.zeros(5), abs=1e-12)
    assert history(result, "VARI_ELGA", "BAR", "V2").tolist() == [0] * 5
    bar.laws[0]["RELATION"] = "VMIS_ISOT_LINE"
    with pytest.raises(InputError, match="was a VMIS_CINE_LINE there"):
        bar.static(steps(3, 3), pull, ETAT_INIT=_F(EVOL_NOLI=result))


def followed(schedule, fails):
    """The steps that a schedule takes, given which (start, end) fail, and whether it gets to its end."""
    taken, attempt = [], None
    try:
        while True:
            interval, attempt = schedule.send(attempt), Attempt(None, 1)
            edges = np.linspace(
                interval.start, interval.end, round((interval.end - interval.start) / interval.step) + 1
            )
            for start, end in pairwise(edges):
                if fails(start, end):
                    attempt = Attempt(start, 10)
                    break
                taken.append(end)
    except StopIteration as stop:
        return taken, stop.value


def test_a_list_resumes_after_a_cut_and_an_adapted_step_doubles():
    def fails(start, end):
        return start <= 1.1 < end and end - start > 0.1

    cut = [1, 1.0625, 1.125, 1.1875, 1.25, 1.5, 1.75, 2, 3, 4]
    assert followed(listed_steps(np.arange(5.0), Cutting()), fails) == (cut, True)
    assert followed(listed_steps(np.arange(5.0), Cutting(levels=2)), fails) == ([1], False)
    assert followed(listed_steps(np.arange(5.0), Cutting(shortest=0.1)), fails) == ([1], False)
    grown = [1, 1.0625, 1.125, 1.25, 1.375, 1.625, 1.875, 2, 2.5, 3, 4]
    assert followed(adapted_steps(np.arange(5.0), Cutting(), Adaptation(), 10), fails) == (grown, True)
    capped = followed(adapted_steps(np.arange(3.0), Cutting(), Adaptation(longest=0.4), 10), lambda *_: False)
    assert capped[0] == pytest.approx([0.4, 0.8, 1, 1.4, 1.8, 2])


@pytest.mark.parametrize("kind", ["static", "dynamic"])
def test_a_cut_step_leaves_no_trace(kind):
    mass = mass_on("DIS_VISC", {"K1": 20.0, "K2": 3.0, "K3": 9.0, "C": 1.0, "PUIS_ALPHA": 0.3}, spring=1.0)
    load, run = mass.load(through(0, 1, -1), FORCE_NODALE=_F(GROUP_NO="M", FX=5.0)), getattr(mass, kind)
    more = {"CONVERGENCE": _F(ITER_GLOB_MAXI=3, RESI_GLOB_MAXI=1e-9), "ENERGIE": _F()}
    cut = run(DEFI_LIST_INST(DEFI_LIST=_F(VALE=(0, 1, 2)), ECHEC=_F(SUBD_NIVEAU=6)), load, **more)
    assert len(cut) > 3
    uncut = run(
        DEFI_LIST_INST(DEFI_LIST=_F(RESULTAT=cut, SUBD_PAS=1), ECHEC=_F(ACTION="ARRET")), load, **more
    )
    for name in cut.fields:
        assert cut.fields[name].at() == pytest.approx(uncut.fields[name].at(), rel=1e-10, abs=1e-12)
    assert table(cut, "PARA_CALC").to_numpy() == pytest.approx(
        table(uncut, "PARA_CALC").to_numpy(), abs=1e-10
    )


def test_a_plain_list_is_cut_too_and_keeps_its_own_instants():
    mass = mass_on("DIS_VISC", {"K1": 20.0, "K2": 3.0, "K3": 9.0, "C": 1.0, "PUIS_ALPHA": 0.3}, spring=1.0)
    load = mass.load(through(0, 1, -1), FORCE_NODALE=_F(GROUP_NO="M", FX=5.0))
    with pytest.warns(AsterliteWarning, match="were cut"):
        result = mass.static(steps(2, 20), load, CONVERGENCE=_F(ITER_GLOB_MAXI=3, RESI_GLOB_MAXI=1e-6))
    assert result.parameters["INST"] == pytest.approx(np.linspace(0, 2, 21))


def test_a_load_beyond_the_limit_names_the_instant_the_dof_and_the_bar_and_keeps_the_steps():
    bar = one_bar()
    pull = bar.load(through(0, 1), FORCE_NODALE=_F(GROUP_NO="B", FX=1.7))
    result = bar.static(_F(LIST_INST=steps(1, 10), INST_FIN=0.2), pull)
    told = (  # it yields at 1 / 1.7, and the last cut leaves a sixty-fourth of a step
        r"step of 0\.00156 from INST=0\.5875 .* on DX of node B\. Changing state: the VMIS_ISOT_LINE on cell "
        ".*more than it can bear"
    )
    with pytest.raises(SolverError, match=told):
        bar.static(steps(1, 10), pull, reuse=result, ETAT_INIT=_F(EVOL_NOLI=result))
    assert history(result, "SIEF_ELGA", "BAR", "N") == pytest.approx(
        1.7 * np.array([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.5875])
    )


@pytest.mark.parametrize("divisions", [1, 40])
def test_a_structure_that_is_pulled_off_its_contacts_is_said_to_be_free(divisions):
    contacts = {"A": _F(RIGI_NOR=1e8), "B": _F(RIGI_NOR=1e8)}
    planar = [_F(GROUP_NO="PIPE", DX=0.0, DY=0.0, DRX=0.0, DRZ=0.0)]
    beam = supported_pipe({"A": (0, 0, 0), "B": (3.3, 0, 0)}, contacts, planar, divisions=divisions)
    with pytest.raises(SolverError, match=r"Only open contacts hold D\w+ of node .*DIS_CONTACT on cell"):
        beam.static(steps(2, 2), weight(beam, through(0, 1, -1)), CONVERGENCE=_F(ITER_GLOB_MAXI=30))


def test_a_law_that_cannot_follow_is_named():
    spring = mass_on("DIS_ECRO_TRAC", {"FX": DEFI_FONCTION(**CURVE)})
    with pytest.raises(SolverError, match=r"DIS_ECRO_TRAC on cell M cannot follow: .* Extend the curve"):
        spring.static(steps(1, 2), spring.load(through(0, 1), DDL_IMPO=_F(GROUP_NO="M", DX=60.0)))


DECK = """
import sys
sys.path[:] = {path}
from incremental_models import one_bar, steps, through
DEBUT()
bar = one_bar(slope={slope})
keywords = bar.keywords(steps(1, 10), [bar.load(through(0, 1), FORCE_NODALE=_F(GROUP_NO="B", FX=1.7))], {{}})
del bar, one_bar, steps, through
"""


def test_a_failed_deck_saves_its_steps_and_a_saved_study_goes_on(run, tmp_path):
    first = "result = STAT_NON_LINE(**keywords)\nFIN()"
    done = run(DECK.format(path=sys.path, slope=0.0) + first)
    assert done.code == 3 and "What it computed is in result" in done.err
    done = run("POURSUITE()\nprint('kept', len(result))", options=("--base", "interrupted"))
    assert "kept 7" in done.out

    first = (
        "result = STAT_NON_LINE(**keywords | dict(INCREMENT=keywords['INCREMENT'] | _F(INST_FIN=0.7)))\nFIN()"
    )
    second = """
        POURSUITE()
        result = MECA_NON_LINE(reuse=result, ETAT_INIT=_F(EVOL_NOLI=result), **keywords)
        tip = dict(NOM_CHAM="DEPL", GROUP_NO="B", NOM_CMP="DX")
        TEST_RESU(RESU=_F(RESULTAT=result, INST=1.0, VALE_CALC=0.08, **tip))
        IMPR_RESU(FORMAT="MED", UNITE="steps.med", RESU=_F(RESULTAT=result))
        FIN()
    """
    done = run(DECK.format(path=sys.path, slope=10.0) + first, second, options=("--plots", "pictures"))
    assert done.code == 0 and (tmp_path / "pictures/result.png").exists()
    with h5py.File("steps.med") as file:
        assert {name[8:] for name in file["CHA"]} >= {"DEPL", "SIEF_ELGA", "VARI_ELGA"}


def test_ctrl_c_keeps_the_steps_so_far():
    def factor(time):
        if 0.5 < time < 0.51:
            signal.raise_signal(signal.SIGTERM)
        return 1.0

    mass = mass_on("DIS_CHOC", {"RIGI_NOR": 1.0})
    push = mass.load(
        FORMULE(VALE="factor(INST)", NOM_PARA="INST", factor=factor), FORCE_NODALE=_F(GROUP_NO="M", FX=2.0)
    )
    result = mass.dynamic(steps(0.1, 10), push)
    with pytest.raises(Interrupted, match="EVOL_NOLI"):
        mass.dynamic(
            steps(1e4, 10**6), push, reuse=result, ETAT_INIT=_F(EVOL_NOLI=result), ARCHIVAGE=_F(PAS_ARCH=10)
        )
    times = result.parameters["INST"]
    assert 0.5 < times[-1] < 1e4
    assert history(result, "DEPL", "M", "DX") == pytest.approx(times**2)


def test_the_archive_keeps_what_is_asked_and_observations_see_every_step():
    law = _F(RIGI_NOR=1e6, RIGI_TAN=1e6, COULOMB=0.3)
    pipe = supported_pipe(
        {"A": (0, 0, 0), "B": (3, 0, 0)}, {"B": law}, clamped("A"), "DIS_CHOC", 2, heat=(0, 900)
    )
    whole = CALC_CHAMP(RESULTAT=pipe.dynamic(steps(0.1, 10), weight(pipe)), FORCE="FORC_NODA")
    cell = str(whole.to_pandas("SIEF_ELGA", nodes="PIPE").MAILLE[0])
    seen = {
        ("VITE", "B", "DZ"): _F(GROUP_NO="B", NOM_CMP="DZ"),
        ("FORC_NODA", "A", "DRY"): _F(GROUP_NO="A", NOM_CMP="DRY"),
        ("SIEF_ELGA", cell, "MFY"): _F(MAILLE=cell, POINT=1, NOM_CMP="MFY"),
        ("SIEF_ELGA", "S_B", "VY"): _F(GROUP_MA="S_B", EVAL_ELGA="MAX", NOM_CMP="VY"),
        ("VARI_ELGA", "S_B", "V8"): _F(TOUT="OUI", POINT=1, NOM_VARI="DIS8"),
        ("VARI_ELGA", "S_B", "V3"): _F(GROUP_MA="S_B", POINT=1, NOM_CMP="V3"),
    }
    with pytest.warns(AsterliteWarning, match=r"no step ends, and which are not kept: 0\.055"):
        few = pipe.dynamic(
            steps(0.1, 10),
            weight(pipe),
            ARCHIVAGE=_F(INST=(0.03, 0.055), CHAM_EXCLU=("VITE", "SIEF_ELGA")),
            OBSERVATION=[each | _F(NOM_CHAM=name) for (name, *_), each in seen.items()],
        )
    assert few.parameters["INST"] == pytest.approx([0, 0.03, 0.1])
    assert few.LIST_CHAMPS() == {
        name: [2] if name in ("VITE", "SIEF_ELGA") else [0, 1, 2] for name in few.fields
    }
    for name in few.fields:
        assert few.fields[name].at(2) == pytest.approx(whole.fields[name].at(10))
    assert few.fields["VARI_ELGA"].at(1) == pytest.approx(whole.fields["VARI_ELGA"].at(3))
    for (_, rows), wanted in zip(table(few, "OBSERVATION").groupby("NOM_OBSERVATION"), seen, strict=True):
        assert rows.VALE.to_numpy() == pytest.approx(history(whole, *wanted), abs=1e-7)
        assert rows.VALE.any()


@pytest.mark.parametrize(
    ("keywords", "kind", "told"),
    [
        ({"COMPORTEMENT": _F(DEFORMATION="GROT_GDEP")}, UnsupportedError, "GROT_GDEP"),
        ({"COMPORTEMENT": _F(RELATION="CHOC_ELAS_TRAC")}, UnsupportedError, "CHOC_ELAS_TRAC"),
        ({"COMPORTEMENT": _F(RELATION="JONC_ENDO_PLAS")}, UnsupportedError, "JONC_ENDO_PLAS"),
        ({"CONTACT": 1}, UnsupportedError, "DIS_CONTACT"),
        ({"PILOTAGE": _F()}, UnsupportedError, "PILOTAGE"),
        (
            {"COMPORTEMENT": _F(RELATION="VMIS_ISOT_LINE")},
            InputError,
            "is for BARRE, 2D_BARRE, not for the DIS_T",
        ),
        (
            {"COMPORTEMENT": _F(RELATION="DIS_VISC", RESI_INTE=1e-8)},
            InputError,
            "needs a material with DIS_VISC",
        ),
        (
            {"OBSERVATION": _F(NOM_CHAM="VITE", GROUP_NO="M", NOM_CMP="DX")},
            InputError,
            "statics have no VITE",
        ),
        (
            {"OBSERVATION": _F(NOM_CHAM="VARI_ELGA", TOUT="OUI", NOM_CMP="V20")},
            InputError,
            "none of these cells has V20",
        ),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(keywords, kind, told):
    with pytest.raises(kind, match=told):
        mass_on("DIS_CHOC", {"RIGI_NOR": 1.0}, spring=1.0).static(steps(1, 1), **keywords)


def test_defi_contact_points_to_dis_contact():
    with pytest.raises(UnsupportedError, match="RELATION='DIS_CONTACT'"):
        DEFI_CONTACT()


def test_instants_must_be_in_the_list():
    mass = mass_on("ELAS", None, spring=1.0)
    with pytest.raises(InputError, match=r"0\.33 is not in the list, whose nearest instant is 0\.3"):
        mass.static(_F(LIST_INST=steps(1, 10), INST_FIN=0.33))
    with pytest.raises(InputError, match="INST_ETAT_INIT"):
        mass.static(steps(1, 10), ETAT_INIT=_F(EVOL_NOLI=mass.static(steps(1, 10))))


def test_a_wrong_material_stops_only_the_run_that_uses_it():
    with pytest.warns(AsterliteWarning, match="RIGI_NOR.* cannot be used"):
        mass = mass_on("DIS_CONTACT", {"RIGI_NOR": -1.0}, spring=1.0)
    with warnings.catch_warnings(action="ignore"):
        MECA_STATIQUE(**mass.data, EXCIT=mass.held)
    with pytest.raises(InputError, match="Its material's is wrong: DIS_CONTACT/RIGI_NOR"):
        mass.static(steps(1, 1))


@pytest.mark.parametrize(
    ("law", "told"), [({"COULOMB": 0.3}, "COULOMB has no effect"), ({"DIST_2": 0.1}, "DIST_2 has no effect")]
)
def test_a_value_without_effect_is_told(law, told):
    with pytest.warns(AsterliteWarning, match=told):
        mass_on("DIS_CONTACT", {"RIGI_NOR": 1.0, **law}, spring=1.0).static(steps(1, 1))


def test_a_law_that_is_left_out_is_told():
    mass = mass_on("DIS_CONTACT", {"RIGI_NOR": 1.0}, spring=1.0)
    result = mass.static(steps(1, 1))
    mass.laws.clear()
    with pytest.warns(AsterliteWarning) as told:
        mass.static(steps(2, 2), ETAT_INIT=_F(EVOL_NOLI=result))
    assert "gives no cell that law" in str(told[0].message) and "no law now" in str(told[1].message)


def test_a_static_record_hands_on_no_acceleration_even_once_dynamics_follow_it():
    mass = mass_on("ELAS", None, spring=4.0)
    result, push = mass.static(steps(1, 1)), mass.load(FORCE_NODALE=_F(GROUP_NO="M", FX=2.0))
    for _ in range(2):
        mass.dynamic(steps(1.001, 1, 1), push, reuse=result, ETAT_INIT=_F(EVOL_NOLI=result, INST=1.0))
        assert history(result, "VITE", "M", "DX")[-1] == pytest.approx(2e-3, rel=1e-5)


def test_a_clock_that_starts_again_keeps_the_first_record_in_balance():
    bar = one_bar(slope=10.0)
    pull = bar.load(through(0, 1), FORCE_NODALE=_F(GROUP_NO="B", FX=0.5))
    later = bar.static(steps(1, 1), ETAT_INIT=_F(EVOL_NOLI=bar.static(steps(1, 1), pull), INST_ETAT_INIT=0.0))
    reactions = CALC_CHAMP(RESULTAT=later, FORCE="REAC_NODA")
    assert history(reactions, "REAC_NODA", "B", "DX") == pytest.approx([0, 0], abs=1e-12)


def test_elements_on_nodes_alone_go_on_and_have_forces():
    mesh = line_mesh({"G": (0, 0, 0), "M": (1, 0, 0)}, {"S": ["G", "M"]})
    model = AFFE_MODELE(MAILLAGE=mesh, AFFE=_F(GROUP_NO="M", PHENOMENE="MECANIQUE", MODELISATION="DIS_T"))
    springs = AFFE_CARA_ELEM(MODELE=model, DISCRET=_F(GROUP_NO="M", CARA="K_T_D_N", VALE=(4.0, 4.0, 4.0)))
    study = Study({"MODELE": model, "CARA_ELEM": springs}, [], [])
    push = study.load(through(0, 1, 2), FORCE_NODALE=_F(GROUP_NO="M", FX=1.0))
    later = study.static(steps(2, 1, 1), push, ETAT_INIT=_F(EVOL_NOLI=study.static(steps(1, 1), push)))
    assert history(CALC_CHAMP(RESULTAT=later, FORCE="FORC_NODA"), "FORC_NODA", "M", "DX") == pytest.approx(
        [1, 2]
    )


def test_adapted_steps_keep_to_their_limits():
    mass = mass_on("ELAS", None, spring=1.0)
    few = DEFI_LIST_INST(METHODE="AUTO", DEFI_LIST=_F(LIST_INST=steps(1, 20), NB_PAS_MAXI=10))
    with pytest.raises(SolverError, match=r"NB_PAS_MAXI steps .* end at INST=0\.5") as error:
        mass.static(few)
    assert len(error.value.partial) == 11
    shrinking = DEFI_LIST_INST(
        METHODE="AUTO",
        DEFI_LIST=_F(VALE=(0, 0.5, 1.125), PAS_MINI=0.125),
        ADAPTATION=_F(PCENT_AUGM=-50, NB_INCR_SEUIL=1),
    )
    assert mass.static(shrinking).parameters["INST"] == pytest.approx([0, 0.5, 0.75, 0.875, 1, 1.125])


@pytest.mark.parametrize("count", [9, 10, 11, 20])
def test_friction_is_frozen_to_the_end_of_a_closing_ramp(count):
    law = {"RIGI_NOR": 1e3, "RIGI_TAN": 1e3, "COULOMB": 0.5, "DIST_1": 0.1, "INST_COMP_INIT": (0.0, 1.0)}
    mass = mass_on("DIS_CONTACT", law, free="DY")
    result = mass.static(steps(1, count), mass.load(through(0, 1), DDL_IMPO=_F(GROUP_NO="M", DY=0.1)))
    assert history(result, "SIEF_ELGA", "LINK", "N")[-1] == pytest.approx(-100)
    assert not history(result, "SIEF_ELGA", "LINK", "VY").any()


def test_a_table_that_is_extended_at_every_step_is_told_once():
    bar = one_bar(relation="ELAS", heat=(0, 300))
    mesh, constant = bar.data["MODELE"].mesh, DEFI_CONSTANTE(VALE=0.3)
    young = DEFI_FONCTION(NOM_PARA="TEMP", VALE=(0, 100, 50, 90), PROL_DROITE="CONSTANT")
    steel = DEFI_MATERIAU(ELAS_FO=_F(E=young, NU=constant))
    bar.data["CHAM_MATER"] = AFFE_MATERIAU(
        MAILLAGE=mesh, AFFE=_F(TOUT="OUI", MATER=steel), AFFE_VARC=heating(mesh, 0, 300)
    )
    with pytest.warns(AsterliteWarning, match="is extended") as told:
        bar.static(steps(1, 10))
    assert len(told) == 1


def test_an_observation_where_no_step_ends_is_told():
    seen = _F(NOM_CHAM="DEPL", GROUP_NO="M", NOM_CMP="DX", INST=(0.35, 1.0))
    with pytest.warns(AsterliteWarning, match=r"OBSERVATION asks .* 0\.35"):
        mass_on("ELAS", None, spring=1.0).static(steps(1, 10), OBSERVATION=seen)

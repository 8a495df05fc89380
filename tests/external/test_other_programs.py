"""Matrices from real programs, against those programs' own results."""

import re
from pathlib import Path

import numpy as np
import pytest
from external_models import *
from scipy import linalg

from asterlite import AsterliteWarning, InputError, SolverError
from asterlite.commands import *


def lowest(stiffness, mass, count=8):
    return CALC_MODES(MATR_RIGI=stiffness, MATR_MASS=mass, CALC_FREQ=_F(NMAX_FREQ=count))


def imported(text, **options):
    calculix("job", text)
    return external_matrices("job.sti", "job.mas", **options)


def unit_force(stiffness, node):
    force = _F(NOEUD=node, NOM_CMP="DZ", VALE=1.0)
    return CREA_CHAMP(TYPE_CHAM="NOEU_DEPL_R", OPERATION="AFFE", MAILLAGE=stiffness.getMesh(), AFFE=force)


def test_the_kept_plate_has_the_frequencies_and_the_effective_mass_that_calculix_lists():
    modes = lowest(*kept_plate(), count=3)
    assert modes.parameters["FREQ"] == pytest.approx([22.49111, 151.7946, 178.7101], rel=2e-5)
    assert modes.parameters["MASS_EFFE_DZ"][:2] == pytest.approx([0.7503719, 0.2253927], rel=1e-5)


@needs_calculix
@pytest.mark.parametrize("kind", ["C3D8", "C3D8I", "C3D20", "C3D20R", "S4", "S4R", "S8", "S8R"])
@pytest.mark.parametrize("counts", [(3, 2, 1), (8, 3, 1)], ids=["small", "larger"])
def test_frequencies_equal_those_of_calculix(kind, counts):
    text, _ = block_input(kind, counts)
    modes = lowest(*imported(text))
    assert modes.parameters["FREQ"] == pytest.approx(calculix_frequencies(text), rel=2e-5)


@needs_calculix
@pytest.mark.parametrize("kind", ["C3D8I", "S4", "S8R"])
@pytest.mark.parametrize("mesh", [None, "job.inp"])
def test_the_nodes_that_calculix_adds_do_not_move_with_the_ground(kind, mesh):
    text, names = block_input(kind, (12, 3, 1))
    stiffness, mass = imported(text, mesh=mesh)
    assert set(stiffness.dofs.node_names) <= set(names.values())
    # A cantilever's first mode holds 61.3 % of its mass.
    whole = DENSITY * 0.4 * 0.1 * 0.004
    assert lowest(stiffness, mass).parameters["MASS_EFFE_DZ"][0] == pytest.approx(0.613 * whole, rel=0.015)


@needs_calculix
@pytest.mark.parametrize("kind", ["S4", "S8R"])
@pytest.mark.parametrize("fold", [0.2, 1.0], ids=["folded", "flat"])
def test_a_shell_s_node_yields_to_a_force_as_in_calculix(kind, fold):
    def place(point):
        return min(point[0], fold), point[1], max(point[0] - fold, 0.0)

    text, names = block_input(kind, (8, 2, 1), place=place)
    node = names[16, 0, 0]
    static = f"*NSET, NSET=TIP\n{node[1:]}\n"
    static += "*STEP\n*STATIC\n*CLOAD\nTIP, 3, 1.\n*NODE PRINT, NSET=TIP\nU\n*END STEP\n"
    expected = np.array(calculix("static", text.partition("*STEP")[0] + static).split()[-3:], float)
    shape = MODE_STATIQUE(
        MATR_RIGI=imported(text, mesh="job.inp")[0], FORCE_NODALE=_F(NOEUD=node, AVEC_CMP="DZ")
    )
    found = shape.to_pandas(nodes=node)[["DX", "DY", "DZ"]].to_numpy()[0]
    assert found == pytest.approx(expected, abs=1e-4 * abs(expected).max())


@needs_calculix
@pytest.mark.parametrize("kind", ["C3D20", "S8R"])
def test_the_files_digits_do_not_make_a_free_plate_unstable(kind):
    text, _ = block_input(kind, (8, 3, 1), clamped=False)
    frequencies = lowest(*imported(text)).parameters["FREQ"]
    assert frequencies[:6].tolist() == [0.0] * 6
    assert frequencies[6:] == pytest.approx(calculix_frequencies(text)[6:], rel=2e-5)


@needs_calculix
def test_hourglass_modes_are_pointed_out_and_never_integrated():
    with pytest.warns(AsterliteWarning, match="hourglass"):
        stiffness, mass = imported(block_input("S8R", (4, 1, 1))[0])
    with pytest.raises(SolverError, match="singular"):
        DYNA_VIBRA(
            TYPE_CALCUL="TRAN",
            BASE_CALCUL="PHYS",
            MATR_RIGI=stiffness,
            MATR_MASS=mass,
            SCHEMA_TEMPS=_F(SCHEMA="NEWMARK"),
            EXCIT=_F(VECT_ASSE=unit_force(stiffness, "N3"), COEF_MULT=1.0),
            INCREMENT=_F(PAS=1e-5, INST_FIN=1e-3),
        )


def test_a_mesh_that_lacks_nodes_is_refused():
    text = (PLATE / "plate.inp").read_text()
    Path("short.inp").write_text(re.sub(r"(?m)^(19|2[0-3]), 0.*\n|^4, 16.*\n", "", text))
    with pytest.raises(InputError, match="the mesh lacks nodes that the matrices have: N19, N20"):
        kept_plate(mesh="short.inp")


def test_frequencies_equal_those_of_scikit_fem():
    stiffness, mass, names, _ = skfem_bar((1.0, 0.1, 0.05), 8)
    squares = 1 / linalg.eigvalsh(mass.toarray(), stiffness.toarray())[::-1]
    modes = lowest(*external_matrices(stiffness, mass, names))
    assert modes.parameters["OMEGA2"] == pytest.approx(squares[:8], rel=1e-7)


def beam(sides):
    mesh = line_mesh(
        points={"O": (0, 0, 0), "TIP": (sides[0], 0, 0)}, segments={"B": ["O", "TIP"]}, divisions=20
    )
    model = AFFE_MODELE(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", PHENOMENE="MECANIQUE", MODELISATION="POU_D_E"))
    steel = DEFI_MATERIAU(ELAS=_F(E=YOUNG, NU=0.0, RHO=DENSITY))
    section = _F(GROUP_MA="B", SECTION="RECTANGLE", CARA=("HY", "HZ"), VALE=sides[1:])
    common = {
        "MODELE": model,
        "CHAM_MATER": AFFE_MATERIAU(MAILLAGE=mesh, AFFE=_F(TOUT="OUI", MATER=steel)),
        "CARA_ELEM": AFFE_CARA_ELEM(MODELE=model, POUTRE=section),
        "CHARGE": AFFE_CHAR_MECA(MODELE=model, DDL_IMPO=_F(GROUP_NO="O", LIAISON="ENCASTRE")),
    }
    parts = [CALC_MATR_ELEM(OPTION=option, **common) for option in ("RIGI_MECA", "MASS_MECA")]
    numbering = NUME_DDL(MATR_RIGI=parts[0])
    return [ASSE_MATRICE(MATR_ELEM=part, NUME_DDL=numbering) for part in parts]


def test_a_slender_solid_s_backbone_approaches_the_beam_s():
    """Shear and rotary inertia, which the beam lacks, fade as the square of the thickness."""
    errors = []
    for thickness in (0.1, 0.05, 0.025):
        sides = 1.0, 1.5 * thickness, thickness
        at_tip = YOUNG * sides[1] * thickness**3 / 4
        energies = at_tip * 1e-6 / 2 * np.array([1.5, 2.0, 10.0])
        *solid, names, tip = skfem_bar(sides, 40, poisson=0.0)
        frequencies = []
        for matrices, node in ((external_matrices(*solid, names), tip), (beam(sides), "TIP")):
            rows = plate_backbone(
                *matrices,
                energy=energies[-1],
                CHOC=_F(NOEUD=node, OBSTACLE="BI_PLAN", NOM_CMP="DZ", JEU=1e-3, RIGI_NOR=3 * at_tip),
                RESOLUTION=_F(METHODE="SANS_REGUL", PRECISION=1e-5),
                ARCHIVAGE=_F(ENERGIE=energies[:-1]),
            ).to_pandas()
            frequencies.append([rows.FREQUENCE[np.isclose(rows.ENERGIE, each)].item() for each in energies])
        assert frequencies[1][-1] > 1.4 * rows.FREQUENCE[0]
        errors.append(abs(np.divide(*frequencies) - 1).max())
    assert errors[-1] < 1e-3
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx([2, 2], abs=0.25)


def with_cards(text, cards):
    return text.replace("*MATERIAL", f"{cards}\n*MATERIAL")


def own_deflection(text, node, load):
    """DZ in a static step of CalculiX."""
    step = f"*STEP\n*STATIC\n{load}\n*NODE PRINT, NSET=P\nU\n*END STEP\n"
    return float(
        calculix("own", with_cards(text, f"*NSET, NSET=P\n{node}").partition("*STEP")[0] + step).split()[-1]
    )


def static_mode(stiffness, mass, node, **keywords):
    return MODE_STATIQUE(MATR_RIGI=stiffness, MATR_MASS=mass, **keywords).to_pandas(nodes=node).iloc[0]


@needs_calculix
@pytest.mark.parametrize(
    ("rotations", "mesh"), [(", ROT NODE=902", None), (", ROT NODE=902", "job.inp"), ("", "job.inp")]
)
def test_the_ground_does_not_turn_a_rigid_body(rotations, mesh):
    text, names = block_input("C3D8", (12, 2, 2), sides=(40.0, 4.0, 2.0))
    tip = "\n".join(name[1:] for at, name in names.items() if at[0] >= 20)
    nodes = "*NODE\n901, 40, 2, 1" + "\n902, 40, 2, 1" * bool(rotations)
    text = with_cards(
        text, f"{nodes}\n*NSET, NSET=TIP\n{tip}\n*RIGID BODY, NSET=TIP, REF NODE=901{rotations}"
    )
    found = static_mode(*imported(text, mesh=mesh), "N901", PSEUDO_MODE=_F(AXE="Z"))
    expected = own_deflection(text, 901, "*DLOAD\nALL, GRAV, 1., 0, 0, 1")
    assert pytest.approx((0, expected), abs=1e-3 * expected) == (found.DY, found.DZ)


@needs_calculix
@pytest.mark.parametrize("kind", ["S4", "S8"])
def test_a_shell_with_a_point_mass(kind):
    text, names = block_input(kind, (8, 2, 1))
    node = names[16, 0, 0]
    text = with_cards(text, f"*ELEMENT, TYPE=MASS, ELSET=TIP\n900, {node[1:]}\n*MASS, ELSET=TIP\n0.5")
    stiffness, mass = imported(text)
    assert lowest(stiffness, mass).parameters["FREQ"] == pytest.approx(calculix_frequencies(text), rel=1e-4)
    found = static_mode(stiffness, mass, node, FORCE_NODALE=_F(NOEUD=node, AVEC_CMP="DZ")).DZ
    assert found == pytest.approx(own_deflection(text, node[1:], "*CLOAD\nP, 3, 1."), rel=1e-4)


@needs_calculix
def test_a_list_of_dofs_is_read_as_their_file_is():
    by_file = lowest(*imported(block_input("C3D8I", (6, 2, 1))[0]))
    pairs = [tuple(map(int, line.split("."))) for line in Path("job.dof").read_text().split()]
    by_list = lowest(*external_matrices("job.sti", "job.mas", pairs))
    assert by_list.parameters["MASS_EFFE_DZ"] == pytest.approx(by_file.parameters["MASS_EFFE_DZ"], abs=1e-9)


@needs_calculix
@pytest.mark.parametrize("kind", ["S4", "S8"])
def test_statics_refuse_a_free_shell(kind):
    stiffness, mass = imported(block_input(kind, (8, 3, 1), clamped=False)[0])
    with pytest.raises(SolverError, match="singular"):
        static_mode(stiffness, mass, "N3", FORCE_NODALE=_F(NOEUD="N3", AVEC_CMP="DZ"))


@needs_calculix
@pytest.mark.filterwarnings("error::asterlite.AsterliteWarning")
def test_a_free_shell_stays_free_on_its_modes_and_its_response_near_rest_is_doubted():
    stiffness, mass = imported(block_input("S8", (8, 3, 1), clamped=False)[0])
    modes = CALC_MODES(MATR_RIGI=stiffness, MATR_MASS=mass, CALC_FREQ=_F(NMAX_FREQ=8))
    projected = PROJ_MATR_BASE(BASE=modes, NUME_DDL_GENE=NUME_DDL_GENE(BASE=modes), MATR_ASSE=stiffness)
    assert (projected.toNumpy().diagonal() == 0).tolist() == [True] * 6 + [False] * 2
    force = _F(VECT_ASSE=unit_force(stiffness, "N3"), COEF_MULT=1.0)
    shaken = {
        "TYPE_CALCUL": "HARM",
        "BASE_CALCUL": "PHYS",
        "MATR_RIGI": stiffness,
        "MATR_MASS": mass,
        "EXCIT": force,
    }
    DYNA_VIBRA(**shaken, FREQ=20.0)
    with pytest.warns(AsterliteWarning, match="may owe much to rounding"):
        DYNA_VIBRA(**shaken, FREQ=(20.0, 1e-3))


@needs_calculix
@pytest.mark.parametrize("sides", [(1.0, 0.25, 5e-4), (0.4, 0.1, 3e-4)])
def test_a_shell_too_thin_for_the_files_digits_gets_a_warning(sides):
    with pytest.warns(AsterliteWarning, match="too few digits"):
        lowest(*imported(block_input("S4", (8, 2, 1), sides)[0]))


@needs_calculix
def test_statics_of_such_a_shell_get_one_too():
    text, names = block_input("S8R", (10, 4, 1), (1.0, 0.25, 1e-3))
    with pytest.warns(AsterliteWarning, match="too few digits"):
        static_mode(*imported(text), names[20, 0, 0], PSEUDO_MODE=_F(AXE="Z"))


@needs_calculix
def test_a_force_on_a_dof_that_follows_another_is_not_lost_in_silence():
    text, names = block_input("C3D8", (4, 1, 1))
    follower, leader = names[8, 0, 0], names[8, 2, 0]
    text = with_cards(text, f"*EQUATION\n2\n{follower[1:]}, 3, 1., {leader[1:]}, 3, -1.")
    stiffness, mass = imported(text, mesh="job.inp")
    with pytest.warns(AsterliteWarning, match=f"DZ of node {follower}, which the matrices lack"):
        PROJ_BASE(
            BASE=lowest(stiffness, mass),
            VECT_ASSE_GENE=_F(VECTEUR=CO("f"), VECT_ASSE=unit_force(stiffness, follower), TYPE_VECT="FORC"),
        )


def test_a_file_cut_in_its_last_number_is_refused():
    Path("cut.mas").write_text((PLATE / "plate.mas").read_text().rstrip()[:-4])
    with pytest.raises(InputError, match="cut short"):
        external_matrices(PLATE / "plate.sti", "cut.mas")


def test_a_link_on_a_node_that_lacks_a_translation_gets_a_warning():
    stiffness, mass = external_matrices(
        np.diag([1.0, 2, 3]), np.eye(3), [("A", "DY"), ("B", "DY"), ("B", "DZ")]
    )
    modes = lowest(stiffness, mass, 3)
    on = {"BASE": modes, "NUME_DDL_GENE": NUME_DDL_GENE(BASE=modes)}
    ring = _F(
        OBSTACLE=DEFI_OBSTACLE(TYPE="CERCLE"), NORM_OBST=(1, 0, 0), ORIG_OBST=(0, 0, 0), JEU=0.1, RIGI_NOR=1.0
    )
    with pytest.warns(AsterliteWarning, match="Node A has no DZ"):
        DYNA_VIBRA(
            TYPE_CALCUL="TRAN",
            BASE_CALCUL="GENE",
            MATR_RIGI=PROJ_MATR_BASE(**on, MATR_ASSE=stiffness),
            MATR_MASS=PROJ_MATR_BASE(**on, MATR_ASSE=mass),
            SCHEMA_TEMPS=_F(SCHEMA="DIFF_CENTRE"),
            INCREMENT=_F(INST_FIN=0.1, PAS=0.01),
            COMPORTEMENT=_F(RELATION="DIS_CHOC", NOEUD_1="A", **ring),
        )

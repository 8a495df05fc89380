"""Each analysis gives on bare matrices what it gives on the model that they come from."""

import shutil
from pathlib import Path

import h5py
import meshio
import numpy as np
import pytest
from external_models import PLATE, kept_plate
from tube_models import u_bend

from asterlite import AsterliteWarning, InputError
from asterlite.commands import *

TOP = {"NOEUD": "P14", "NOM_CMP": "DZ"}
BARS = [_F(NOEUD=bar, OBSTACLE="BI_PLAN", NOM_CMP="DZ", JEU=3e-4, RIGI_NOR=1e5) for bar in ("P9", "P19")]


@pytest.fixture
def both():
    """The U-bend; then its free dofs, shuffled, with no mesh."""
    study = u_bend((9, 19), 3e-4, 1e5).keywords
    own = study["MATR_RIGI"], study["MATR_MASS"]
    free = own[0].constraints.free
    order = np.random.default_rng(0).permutation(len(free))
    names = [own[0].dofs.describe(dof).split(" of node ")[::-1] for dof in free[order]]
    bare = external_matrices(*(each.to_scipy(free=True)[order][:, order] for each in own), dofs=names)
    return [{"MATR_RIGI": stiffness, "MATR_MASS": mass} for stiffness, mass in (own, bare)]


def push(matrices):
    mesh = matrices["MATR_RIGI"].getMesh()
    return CREA_CHAMP(TYPE_CHAM="NOEU_DEPL_R", OPERATION="AFFE", MAILLAGE=mesh, AFFE=_F(VALE=2.0, **TOP))


def modes_of(matrices):
    return CALC_MODES(**matrices, CALC_FREQ=_F(NMAX_FREQ=8))


def at_top(result):
    return result.to_pandas("DEPL", nodes="P14").DZ.to_numpy()


def transient_on_dofs(matrices):
    steps = {"SCHEMA_TEMPS": _F(SCHEMA="NEWMARK"), "INCREMENT": _F(PAS=1e-3, INST_FIN=0.1)}
    load = _F(VECT_ASSE=push(matrices), COEF_MULT=1.0)
    return at_top(DYNA_VIBRA(TYPE_CALCUL="TRAN", BASE_CALCUL="PHYS", **matrices, **steps, EXCIT=load))


def harmonic(matrices):
    damping = COMB_MATR_ASSE(COMB_R=_F(MATR_ASSE=matrices["MATR_RIGI"], COEF_R=1e-3))
    load = _F(VECT_ASSE=push(matrices), COEF_MULT=1.0)
    return at_top(
        DYNA_VIBRA(
            TYPE_CALCUL="HARM", BASE_CALCUL="PHYS", **matrices, MATR_AMOR=damping, FREQ=(5, 7), EXCIT=load
        )
    )


def impacts_on_modes(matrices, origin=None):
    basis, mesh = modes_of(matrices), matrices["MATR_RIGI"].getMesh().mesh
    numbering = NUME_DDL_GENE(BASE=basis)
    projected = {
        name: PROJ_MATR_BASE(BASE=basis, NUME_DDL_GENE=numbering, MATR_ASSE=matrix)
        for name, matrix in matrices.items()
    }
    force = PROJ_VECT_BASE(BASE=basis, NUME_DDL_GENE=numbering, VECT_ASSE=push(matrices), TYPE_VECT="FORC")
    bar = _F(
        RELATION="DIS_CHOC",
        NOEUD_1="P9",
        OBSTACLE=DEFI_OBSTACLE(TYPE="PLAN_Z"),
        ORIG_OBST=origin or np.nan_to_num(mesh.coordinates[mesh.find_nodes(["P9"])[0]]).tolist(),
        NORM_OBST=(1, 0, 0),
        JEU=3e-4,
        RIGI_NOR=1e4,
    )
    result = DYNA_VIBRA(
        TYPE_CALCUL="TRAN",
        BASE_CALCUL="GENE",
        **projected,
        SCHEMA_TEMPS=_F(SCHEMA="DIFF_CENTRE"),
        INCREMENT=_F(PAS=5e-5, INST_FIN=0.1),
        EXCIT=_F(VECT_ASSE_GENE=force, COEF_MULT=1.0),
        COMPORTEMENT=bar,
    )
    assert result.to_pandas(link=1).normal_force.abs().max() > 0.1
    return at_top(REST_GENE_PHYS(RESU_GENE=result, NOM_CHAM="DEPL"))


def backbone(matrices):
    table = MODE_NON_LINE(
        **matrices,
        AMOR_REDUIT=0.05,
        ETAT_INIT=_F(MODE_LINE=modes_of(matrices), NUME_ORDRE=1),
        CHOC=BARS,
        RESOLUTION=_F(METHODE="SANS_REGUL", NB_HARM_LINE=9),
        ARRET=_F(ENER_MAX=1.3e-4),
    )
    return table.to_pandas()[["FREQUENCE", "FORCE_MAX"]].to_numpy()[-1]


def forced(matrices):
    table = DYNA_FORCEE(
        **matrices,
        AMOR_REDUIT=0.05,
        CHOC=BARS,
        EXCIT=_F(COEF_MULT=0.1, **TOP),
        BALAYAGE=_F(FREQ_INIT=6.0, FREQ_FIN=7.0),
        RESOLUTION=_F(NB_HARM_LINE=9),
    )
    assert table.numbers("FORCE_MAX").max() > 0
    return table.numbers("ENERGIE")[[0, -1]]


@pytest.mark.parametrize("analysis", [transient_on_dofs, harmonic, impacts_on_modes, backbone, forced])
def test_bare_matrices_give_the_model_s_results(both, analysis):
    own, bare = map(analysis, both)
    assert bare == pytest.approx(own, rel=1e-6, abs=1e-7 * abs(own).max())


def test_without_a_mesh_an_obstacle_s_origin_counts_from_its_node(both):
    with pytest.warns(AsterliteWarning, match=r"rest at \(0, 0, 0\)"):
        impacts_on_modes(both[1], origin=(0, 0, 1e-4))


def test_a_massless_dof_follows_statically():
    stiffness, mass = external_matrices([[5, -3], [-3, 3]], np.diag([0, 2]), [("A", "DX"), ("B", "DX")])
    modes = CALC_MODES(MATR_RIGI=stiffness, MATR_MASS=mass, OPTION="TOUT")
    assert modes.parameters["OMEGA2"] == pytest.approx([1 / (1 / 2 + 1 / 3) / 2])
    assert modes.to_pandas("DEPL").DX.tolist() == pytest.approx([0.6, 1])


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda modes: CALC_CHAMP(RESULTAT=modes, CONTRAINTE="EFGE_ELNO"), "no elements"),
        (lambda modes: POST_ELEM(RESULTAT=modes, ENER_POT=_F(TOUT="OUI")), "no elements"),
        (lambda modes: modes.plot(), "Give mesh="),
        (lambda modes: IMPR_RESU(FORMAT="MED", UNITE="a.med", RESU=_F(RESULTAT=modes)), "Give mesh="),
        (lambda modes: IMPR_RESU(UNITE="a.xdmf", RESU=_F(RESULTAT=modes)), "Give mesh="),
        (
            lambda modes: DEFI_GROUP(
                MAILLAGE=modes.getMesh(),
                CREA_GROUP_NO=_F(NOM="A", OPTION="ENV_SPHERE", POINT=(0, 0, 0), RAYON=1, PRECISION=1),
            ),
            "Give mesh=",
        ),
    ],
)
def test_what_needs_elements_or_coordinates_says_so(use, message):
    stiffness, mass = kept_plate()
    with pytest.raises(InputError, match=message):
        use(modes_of({"MATR_RIGI": stiffness, "MATR_MASS": mass}))
    assert not list(Path().iterdir())


def test_with_a_mesh_results_go_to_pictures_and_files():
    mesh = LIRE_MAILLAGE(UNITE=str(PLATE / "plate.inp"))
    stiffness, mass = kept_plate(mesh=mesh)
    modes = modes_of({"MATR_RIGI": stiffness, "MATR_MASS": mass})
    corner = modes.to_pandas(nodes="CORNER").DZ[0]
    assert stiffness.getMesh() is mesh
    assert modes.plot() is not None
    IMPR_RESU(UNITE="a.xdmf", RESU=_F(RESULTAT=modes, NUME_ORDRE=1))
    with meshio.xdmf.TimeSeriesReader("a.xdmf") as reader:
        points, _ = reader.read_points_cells()
        assert points[20].tolist() == [0.4, 0, 0]
        assert reader.read_data(0)[1]["DEPL"][20, 2] == corner
    IMPR_RESU(FORMAT="MED", UNITE="a.med", RESU=_F(RESULTAT=modes, NUME_ORDRE=1))
    assert LIRE_MAILLAGE(UNITE="a.med").summary() == "23 nodes, 4 QUAD8"
    with h5py.File("a.med") as file:
        arrays = []
        file["CHA"].visititems(lambda name, item: arrays.append(item[:]) if name.endswith("/CO") else None)
        assert corner in np.concatenate(arrays)


def test_a_study_goes_on_without_the_files(run, program):
    shutil.copytree(PLATE, "files")
    first = """
        DEBUT()
        K, M = external_matrices("files/plate.sti", "files/plate.mas", mesh="files/plate.inp")
        common = dict(MATR_RIGI=K, MATR_MASS=M, RESOLUTION=_F(METHODE="SANS_REGUL", NB_HARM_LINE=5))
        start = _F(MODE_LINE=CALC_MODES(MATR_RIGI=K, MATR_MASS=M), NUME_ORDRE=1)
        stop = _F(GROUP_NO="CORNER", OBSTACLE="BI_PLAN", NOM_CMP="DZ", JEU=1e-3, RIGI_NOR=1e4)
        whole = MODE_NON_LINE(**common, ETAT_INIT=start, CHOC=stop, ARRET=_F(ENER_MAX=5e-3))
        part = MODE_NON_LINE(**common, ETAT_INIT=start, CHOC=stop, ARRET=_F(ENER_MAX=4e-3))
        FIN()
    """
    second = """
        POURSUITE()
        start = _F(MODE_NON_LINE=part, NUME_ORDRE=part.get_nrow())
        part = MODE_NON_LINE(**common, reuse=part, ETAT_INIT=start, ARRET=_F(ENER_MAX=5e-3))
        last = _F(NOM_PARA="ENERGIE", VALE=5e-3)
        expected = whole["FREQUENCE", whole.get_nrow()]
        TEST_TABLE(TABLE=part, FILTRE=last, NOM_PARA="FREQUENCE", VALE_CALC=expected)
        FIN()
    """
    assert run(first, options=("--base", "base")).code == 0
    shutil.rmtree("files")
    done = run(second, options=("--base", "base", "--plots", "out"))
    assert (done.code, len(done.report["checks"])) == (0, 1)
    assert {"part.html", "part.png", "whole.html"} <= {path.name for path in Path("out").iterdir()}

"""POST_RELEVE_T."""

from typing import Any

import numpy as np
import pandas as pd

from asterlite.arrays import Floats, Numbers
from asterlite.errors import InputError, warn
from asterlite.signals.calculus import line_moments

from ...concepts.result import SpectralResponse
from ...concepts.table import Table, stacked
from ...syntax import (
    INFO,
    Choice,
    Factor,
    Flag,
    Keywords,
    Real,
    Text,
    When,
    at_least_one,
    at_most_one,
    command,
    equals,
    needs,
    together,
    unsupported,
)
from ..shared.table_cells import TITLE, titled
from .field_rows import FIELD_SOURCE, Sample

_PARTS: dict[str, Any] = {"MODULE": np.abs, "REEL": np.real, "IMAG": np.imag}


@command(
    TITLE,
    INFO,
    ACTION=Factor(
        "Rows to add to the table.",
        FIELD_SOURCE,
        at_most_one("NOM_CMP", "TOUT_CMP", "RESULTANTE"),
        When(
            equals("OPERATION", "EXTRACTION", "MOYENNE"),
            at_least_one("GROUP_NO", "NOEUD"),
            MOYE_NOEUD=Flag("Average an element field over the cells that meet at each node.", default="OUI"),
            REPERE=Choice(
                "The axes.",
                among="GLOBAL",
                unsupported="LOCAL POLAIRE UTILISATEUR CYLINDRIQUE",
                default="GLOBAL",
            ),
        ),
        When(
            equals("OPERATION", "EXTRACTION"),
            together("MOMENT", "POINT"),
            needs("MOMENT", "RESULTANTE"),
            RESULTANTE=Choice(
                "Sum these components over the nodes.",
                among="DX DY DZ",
                unsupported="NXX NYY NXY PRE1 PRE2 TEMP",
                many=True,
            ),
            MOMENT=Choice(
                "Also give the moment, with these couples.",
                among="DRX DRY DRZ",
                unsupported="MXX MYY MXY",
                many=True,
            ),
            POINT=Real("The point about which it is taken.", count=(2, 3)),
        ),
        unsupported("INVARIANT ELEM_PRINCIPAUX TRAC_NOR TRAC_DIR DIRECTION ANGL_NAUT ORIGINE AXE_Z VECT_Y"),
        unsupported("CHEMIN"),
        OPERATION=Choice(
            "The values at nodes, their mean and trend along the line through the nodes, "
            "their plain mean, or their extremes.",
            among="EXTRACTION MOYENNE MOYENNE_ARITH EXTREMA",
            count=(1, 2),
            required=True,
        ),
        INTITULE=Text("A name for these rows.", required=True),
        FORMAT_C=Choice("The part of complex values.", among=tuple(_PARTS), default="MODULE"),
        many=True,
        required=True,
    ),
)
def POST_RELEVE_T(keywords: Keywords) -> Table:
    """Make a table of a field's values at nodes, or of their sums, means or extremes."""
    frames = []
    for action in keywords.ACTION:
        with action.about():
            sample = Sample.of(action, "RESU")
            for operation in action.OPERATION:
                frame = _OPERATIONS[operation](sample, action)
                frame.insert(0, "INTITULE", pd.Series(action.INTITULE, frame.index, object))
                frames.append(frame)
    return titled(Table(stacked(frames)), keywords)


def _real(values: dict[str, Numbers], action: Keywords) -> dict[str, Floats]:
    part = _PARTS[action.FORMAT_C]
    return {
        name: np.where(np.isnan(v), np.nan, part(v)) if np.iscomplexobj(v) else v
        for name, v in values.items()
    }


def _values(sample: Sample, action: Keywords) -> dict[str, Floats]:
    with action.about("NOM_CMP"):
        return _real(sample.values(action.NOM_CMP), action)


def _distances(sample: Sample) -> Floats:
    """Along the line through the nodes, in their order."""
    points = sample.mesh.coordinates[sample.nodes]
    return np.cumsum(np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1))


def _extraction(sample: Sample, action: Keywords) -> pd.DataFrame:
    if action.MOYE_NOEUD:
        sample = sample.averaged_at_nodes()
    if action.RESULTANTE:
        return _resultant(sample, action)
    return sample.frame(
        sample.labels() | {"ABSC_CURV": _distances(sample)} | sample.coordinates(), _values(sample, action)
    )


def _resultant(sample: Sample, action: Keywords) -> pd.DataFrame:
    if isinstance(action.RESULTAT, SpectralResponse):
        warn("These peaks have lost their signs: RESULTANTE is only a bound, and MOMENT means nothing.")
    with action.about("RESULTANTE"):
        forces = {name: np.nan_to_num(values) for name, values in sample.values(action.RESULTANTE).items()}
    if action.MOMENT:
        zero = np.zeros_like(forces[action.RESULTANTE[0]])
        held = {name: values for name, values in sample.values(()).items() if name in action.MOMENT}
        sample.mesh.check_placed("MOMENT")
        arms = sample.mesh.coordinates[sample.nodes] - np.pad(action.POINT, (0, 3 - len(action.POINT)))
        vectors = np.stack([forces.get(f"D{axis}", zero) for axis in "XYZ"], axis=-1)
        moments = np.cross(arms, vectors) + np.nan_to_num(
            np.stack([held.get(f"DR{axis}", zero) for axis in "XYZ"], -1)
        )
        forces = {f"RESULT_{axis}": vectors[..., rank] for rank, axis in enumerate("XYZ")}
        forces |= {f"MOMENT_{axis}": moments[..., rank] for rank, axis in enumerate("XYZ")}
    return sample.frame({}, _real({name: v.sum(axis=1, keepdims=True) for name, v in forces.items()}, action))


def _line_mean(sample: Sample, action: Keywords) -> pd.DataFrame:
    sample = sample.averaged_at_nodes()
    distances, rows = _distances(sample), {}
    if distances[-1] == 0:
        raise InputError("MOYENNE needs nodes at two places at least.")
    for name, values in _values(sample, action).items():
        mean, rise = line_moments(distances, values)
        rows[name] = np.column_stack(
            [mean, rise, values.min(axis=1), values.max(axis=1), mean - rise / 2, mean + rise / 2]
        )
    return sample.frame(
        {"QUANTITE": ["MOMENT_0", "MOMENT_1", "MINIMUM", "MAXIMUM", "MOYE_INT", "MOYE_EXT"]}, rows
    )


def _plain_mean(sample: Sample, action: Keywords) -> pd.DataFrame:
    values = _values(sample, action)
    return sample.frame({"CMP": list(values)}, {"MOYENNE": np.nanmean(list(values.values()), axis=2).T})


def _extremes(sample: Sample, action: Keywords) -> pd.DataFrame:
    values = _values(sample, action)
    signed = np.concatenate(list(values.values()), axis=1)
    scores: dict[str, Any] = {
        "MAX": signed,
        "MIN": -signed,
        "MAXI_ABS": np.abs(signed),
        "MINI_ABS": -np.abs(signed),
    }
    best = np.column_stack([np.nanargmax(score, axis=1) for score in scores.values()])
    found = np.take_along_axis(signed, best, axis=1)
    found[:, 2:] = np.abs(found[:, 2:])
    components, places = np.divmod(best, len(sample.places))
    where = {name: labels[places] for name, labels in sample.labels().items()}
    return sample.frame(
        {"EXTREMA": list(scores)}, where | {"CMP": np.array(list(values))[components], "VALE": found}
    )


_OPERATIONS = {
    "EXTRACTION": _extraction,
    "MOYENNE": _line_mean,
    "MOYENNE_ARITH": _plain_mean,
    "EXTREMA": _extremes,
}

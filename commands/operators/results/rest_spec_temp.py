"""REST_SPEC_TEMP."""

from dataclasses import replace

import numpy as np

from asterlite.arrays import Floats, Numbers
from asterlite.errors import InputError, naming, warn
from asterlite.signals.fourier import GRID_TOLERANCE, Length, inverse_of_records, transform_of_records

from ...concepts.modal_result import KINEMATIC_FIELDS, ModalHarmonic, ModalResult, ModalTransient
from ...concepts.records import Records
from ...concepts.result import Harmonic, Transient
from ...syntax import INFO, Choice, Flag, Instance, Keywords, at_most_one, command, exactly_one, inert


@command(
    exactly_one("RESU_GENE", "RESULTAT"),
    at_most_one("TOUT_CHAM", "NOM_CHAM"),
    inert("ACCELERATION_MPI", "How code_aster shares the work."),
    INFO,
    RESU_GENE=Instance("A result on modes.", of=(ModalHarmonic, ModalTransient)),
    RESULTAT=Instance("Or one on the dofs.", of=(Harmonic, Transient)),
    METHODE=Choice(
        "Whether the records are padded with zeros, or cut, to a power of two.",
        among="PROL_ZERO TRONCATURE",
        default="PROL_ZERO",
    ),
    SYMETRIE=Flag("Whether the spectrum has its mirrored upper half too.", default="OUI"),
    TOUT_CHAM=Choice("Those of DEPL, VITE and ACCE that it holds, as by default.", among="OUI"),
    NOM_CHAM=Choice("The fields.", among=KINEMATIC_FIELDS, count=(1, 3)),
)
def REST_SPEC_TEMP(keywords: Keywords) -> Records:
    """Turn a harmonic result into a transient one, or the reverse, by CALC_FONCTION's Fourier transform."""
    (keyword,) = keywords.given("RESU_GENE", "RESULTAT")
    source, is_modal = keywords[keyword], keyword == "RESU_GENE"
    held = source.coordinates if is_modal else source.fields
    if len(source) < 2 or not (
        names := keywords.NOM_CHAM or [name for name in KINEMATIC_FIELDS if name in held]
    ):
        raise keywords.error(keyword, "needs two records or more, of DEPL, VITE or ACCE.")
    to_time, step = source.axis == "FREQ", _step(source)
    length: Length = "pad" if keywords.METHODE == "PROL_ZERO" else "cut"
    transform = inverse_of_records if to_time else transform_of_records
    with keywords.about(keyword), naming({"half_spectrum": "SYMETRIE='NON'"}):
        values = {name: transform(_values(source, name), length, keywords.SYMETRIE) for name in names}

    count = len(values[names[0]])
    whole = count if to_time or keywords.SYMETRIE else 2 * count
    parameters = {
        "NUME_ORDRE": np.arange(count) + (not to_time),
        "INST" if to_time else "FREQ": np.arange(count) / (whole * step),
    }
    if is_modal:
        return (ModalTransient if to_time else ModalHarmonic)(
            parameters=parameters, basis=source.basis, coordinates=values
        )
    fields = {name: replace(held[name], values=each, present=None) for name, each in values.items()}
    origin = replace(source.origin, excitations=())
    return (Transient if to_time else Harmonic)(
        parameters=parameters, mesh=source.mesh, fields=fields, origin=origin
    )


def _values(source: ModalResult | Harmonic | Transient, name: str) -> Numbers:
    if isinstance(source, ModalResult):
        return source.coordinates_of(name)
    if not (series := source.series(name)).held.all():
        raise InputError(f"the field {name} was not kept at every record.")
    return series.values


def _step(source: Records) -> float:
    along: Floats = source.parameter(source.axis)
    step = float(along[1] - along[0])
    if step <= 0:
        raise InputError(f"the records must go by increasing {source.axis}.")
    first = 0.0 if source.axis == "FREQ" else along[0]
    if abs(along - first - step * np.arange(len(along))).max() > GRID_TOLERANCE * step:
        warn(
            f"The records are taken to lie at {source.axis} = {first:g}, {first + step:g} and so on, "
            "and they do not. The transform is not that of this result."
        )
    return step

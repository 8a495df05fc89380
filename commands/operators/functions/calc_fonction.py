"""CALC_FONCTION."""

import numpy as np

from asterlite.errors import InputError

from ...concepts.function import Nappe, Tabulated
from ...concepts.lists import RealList
from ...syntax import INFO, Block, Instance, Keywords, When, command, exactly_one, given, unsupported
from ..shared.interpolation import interpolation
from . import algebra, signal_processing, spectra
from .attributes import NOM_RESU, parameter, with_attributes

_OPERATIONS = algebra.OPERATIONS | signal_processing.OPERATIONS | spectra.OPERATIONS


@command(
    exactly_one(*_OPERATIONS),
    Block(**{name: factor for name, (factor, _) in _OPERATIONS.items()}),
    unsupported("COHERENCE DERIVE_FREQ DSP INTEGRE_FREQ INTERPOL_FFT LISS_ENVELOP PROL_SPEC_OSCI"),
    When(
        given("COMB", "COMB_C", "MULT", "REGR_POLYNOMIALE"),
        LIST_PARA=Instance("The abscissae of the result; by default, those of the functions.", of=RealList),
    ),
    NOM_RESU,
    interpolation(),
    interpolation("_FONC", " of a nappe's functions"),
    INFO,
    NOM_PARA=parameter(),
    NOM_PARA_FONC=parameter("The name of the variable of a nappe's functions."),
)
def CALC_FONCTION(keywords: Keywords) -> Tabulated | Nappe:
    """Compute a function from others: combinations, calculus, Fourier transforms, response spectra."""
    (name,) = keywords.given(*_OPERATIONS)
    with keywords.about(name), np.errstate(all="ignore"):
        result = _OPERATIONS[name][1](keywords[name], keywords)
        for curve in result.family.curves if isinstance(result, Nappe) else [result.curve]:
            if not (finite := np.isfinite(curve.y)).all():
                raise InputError(f"the result is not a finite number at {curve.x[np.argmin(finite)]:.10g}.")
    return with_attributes(result, keywords)

"""The curve of a forced response: its periodic orbits across a band of frequencies, through every fold."""

from dataclasses import dataclass

import numpy as np

from asterlite.errors import SolverError
from asterlite.forced.advice import curve_warnings
from asterlite.forced.gauges import Gauges
from asterlite.forced.method import HarmonicMethod
from asterlite.forced.piece import Piece, Sweep, is_same_orbit
from asterlite.forced.rows import CurveRow
from asterlite.forced.side_branches import side_branches
from asterlite.forced.start import first_orbit
from asterlite.periodic.balance.modal_model import StructureWithStops
from asterlite.progress import long_solve

# How far the curve is followed out of the band, in ln ω: on the side that it started from, if nothing else
# has crossed the band; and otherwise.
FAR_MARGIN, NEAR_MARGIN = 0.5, 0.02


@dataclass(frozen=True)
class Curve:
    rows: list[CurveRow]  # piece after piece, each in path order
    warnings: list[str]


def response_curve(
    structure: StructureWithStops,
    band: tuple[float, float],
    gauges: Gauges,
    method: HarmonicMethod,
    wanted: tuple[float, ...] = (),
) -> Curve:
    """Follow the periodic response to the structure's `load`, from the first frequency of `band`.

    The curve gains a row at each passage through a `wanted` frequency. If it fails part-way, its rows are
    kept, and a warning says where and why.
    """
    # An iteration that diverges is told by its result.
    with long_solve() as progress, np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        sweep = Sweep(band, wanted, gauges, progress)
        pieces, warnings = _main_pieces(structure, method, sweep)
        if method.takes_side_branches:
            pieces += side_branches(pieces, sweep)
    rows = [row for piece in pieces for row in piece.rows]
    warnings += [warning for piece in pieces for warning in piece.warnings]
    if not rows:
        raise SolverError(" ".join(warnings))
    return Curve(rows, warnings + curve_warnings(rows, band, method, is_whole=not progress.interrupted))


def _main_pieces(
    structure: StructureWithStops, method: HarmonicMethod, sweep: Sweep
) -> tuple[list[Piece], list[str]]:
    """The curve may leave the band before a fold, and come back. So it is followed from the other end too."""
    pieces: list[Piece] = []
    warnings = []
    for frequency, other_end in (sweep.band, sweep.band[::-1]):
        if sweep.progress.interrupted:
            break
        known = [orbit for piece in pieces for orbit in piece.edges]
        has_arrived = any(row.frequency == frequency for piece in pieces for row in piece.rows)
        if has_arrived and pieces[0].rows[-1].frequency == frequency and not pieces[0].rows[-1].largest_force:
            break  # on the linear response, which is where it would start
        problem, point = first_orbit(structure, method, (frequency, other_end))
        if point is None and not has_arrived:
            warnings.append(f"No periodic orbit is found at {frequency:g} Hz, to start from.")
        if point is None or any(is_same_orbit(point.orbit(), each) for each in known):
            continue
        piece = Piece(problem, sweep, f"The curve from {frequency:g} Hz", known)
        behind, is_back = NEAR_MARGIN if has_arrived else FAR_MARGIN, frequency == sweep.band[1]
        piece.follow(point, (NEAR_MARGIN, behind) if is_back else (behind, NEAR_MARGIN))
        if is_back:
            piece.reverse()
        if pieces and pieces[0].dead_end and is_same_orbit(piece.rows[0].orbit, pieces[0].rows[0].orbit):
            pieces.clear()  # it has gone over the first piece, from beyond where that stopped
        pieces.append(piece)
    return pieces, warnings

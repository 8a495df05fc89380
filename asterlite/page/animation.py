"""The structure as it is drawn, and its motions on a few shapes that they all share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import linalg, sparse

from asterlite.arrays import Floats
from asterlite.elements.components import TRANSLATIONS
from asterlite.mesh.outline import Outline
from asterlite.page.contents import Scene
from asterlite.page.packing import packed, rounded
from asterlite.periodic.balance.modal_model import ModalModel
from asterlite.periodic.balance.sampled_motion import SampledMotion
from asterlite.structure.dofs import ABSENT

MOST_CELLS = 3000  # a browser redraws so many at each frame with ease
MOST_SHAPES = 24
UNSEEN = 1e-3  # a shape that holds less than this share of every motion is left out
FRAMES = 64  # in a period; the page interpolates between them
MOST_FRAMES = 256


class Animation:
    def __init__(self, scene: Scene, motions: Sequence[SampledMotion], most_cells: int = MOST_CELLS) -> None:
        self._scene, whole = scene, Outline.of(scene.mesh)
        self._outline = whole.thinned(scene.mesh.coordinates, most_cells)
        self.cells_drawn, self.cells = len(self._outline), len(whole)
        at_stops = [node for stop in scene.stops for node in stop.nodes]
        self._nodes = np.union1d(self._outline.nodes, np.array(at_stops, int))

        dofs = scene.dofs.index[self._nodes][:, [scene.dofs.column(name) for name in TRANSLATIONS]].ravel()
        rows = np.flatnonzero(dofs != ABSENT)
        picks = sparse.csr_array((np.ones(len(rows)), (rows, dofs[rows])), (len(dofs), scene.dofs.size))
        rest = np.zeros(len(dofs)) if scene.rest is None else picks @ scene.rest
        # For each model, the drawn motion of each oscillator; then that at rest, whose coordinate is 1.
        self._moved: dict[ModalModel, Floats] = {
            model: np.column_stack([picks @ scene.basis @ model.shapes, rest])
            for model in dict.fromkeys(motion.model for motion in motions)
        }
        self._shapes = self._principal_shapes(motions)

    def _principal_shapes(self, motions: Sequence[SampledMotion]) -> Floats:
        """Orthonormal columns that span the motions, of which the smallest counts as much as the largest."""
        spans = []
        for model, moved in self._moved.items():
            products = moved.T @ moved
            histories = (_coordinates(motion) for motion in motions if motion.model is model)
            squares, mix = linalg.eigh(sum(q @ q.T / (np.vdot(q, products @ q) or 1.0) for q in histories))
            spans.append(moved @ (mix * np.sqrt(np.maximum(squares, 0.0))))
        shapes, sizes, _ = linalg.svd(np.hstack(spans), full_matrices=False)
        return shapes[:, : np.clip(np.count_nonzero(sizes > UNSEEN), 1, MOST_SHAPES)]

    def structure(self) -> dict[str, Any]:
        """Its nodes are counted among those that are drawn."""
        points, outline = self._scene.mesh.coordinates[self._nodes], self._outline
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        return {
            "points": rounded(points - centre, 5),
            "faces": np.searchsorted(self._nodes, outline.faces).tolist(),
            "segments": np.searchsorted(self._nodes, outline.segments).tolist(),
            "masses": np.searchsorted(self._nodes, outline.points[:, 0]).tolist(),
            "stopNodes": [np.searchsorted(self._nodes, stop.nodes).tolist() for stop in self._scene.stops],
            "shapes": packed(self._shapes.T),
        }

    def frames(self, motion: SampledMotion) -> dict[str, Any]:
        """The amplitude of each shape, at evenly spaced instants."""
        amplitudes = self._shapes.T @ self._moved[motion.model] @ _coordinates(motion)
        instants, count = amplitudes.shape[1], min(FRAMES * motion.periods, MOST_FRAMES)
        at = np.arange(count) * (instants / count)
        return packed(
            np.array([np.interp(at, np.arange(instants), row, period=instants) for row in amplitudes])
        )


def _coordinates(motion: SampledMotion) -> Floats:
    return np.vstack([motion.q, np.ones(motion.q.shape[1])])

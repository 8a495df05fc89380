"""The motion and the loads of a model at some records of a result."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from asterlite.arrays import Booleans, Floats, Integers
from asterlite.errors import InputError, warn
from asterlite.results.recovery import end_forces_of
from asterlite.results.series import Series
from asterlite.structure.assembly import Structure
from asterlite.structure.dofs import DofMap, PointMap

from ...concepts.load import Load, check_model
from ...concepts.material import overriding
from ...concepts.model import Model
from ...concepts.modes import GROUND_ACCELERATION
from ...concepts.nonlinear import NonlinearResult
from ...concepts.result import Harmonic, LoadCases, Origin, Result, SpectralResponse, Static, Transient
from ...concepts.structure import build_structure
from ...syntax import Block, Instance, Keywords
from ..shared.elements import ELEMENT_DATA

SOURCES = Block(ELEMENT_DATA, MODELE=Instance("The model; by default, as the rest, the result's.", of=Model))


def origin_of(keywords: Keywords, origin: Origin) -> tuple[Model, Origin]:
    """A result's model and origin, overridden by the SOURCES that a command gives."""
    properties = keywords.CARA_ELEM or origin.properties
    model = keywords.MODELE or origin.model or (properties.model if properties else None)
    if model is None and origin.numbering is not None:
        raise keywords.error("RESULTAT", "its matrices come with no elements, and this command needs them.")
    if model is None:
        raise keywords.error("MODELE", "missing, and nothing else tells the model.")
    return model, replace(
        origin,
        model=model,
        materials=overriding(keywords.CHAM_MATER, origin.materials),
        properties=properties,
    )


@dataclass(frozen=True, eq=False)
class LoadedModel:
    """What element fields are computed from. Vectors are on the model's dofs."""

    result: Result  # at the records to compute
    cells: Integers | None = None  # the elements to compute; None for all
    mass_option: str | None = None  # by default, that of the result's mass matrix

    @property
    def model(self) -> Model:
        model = self.result.origin.model
        assert model is not None  # `origin_of` sees to it
        return model

    @cached_property
    def heated(self) -> Booleans:
        """For each record, whether thermal expansion was among its loads: not in linear dynamics."""
        result, materials = self.result, self.result.origin.materials
        is_heated = np.full(len(result), bool(materials and materials.temperatures))
        if isinstance(result, LoadCases):
            return is_heated & np.isin(result.parameters["NOM_CAS"], result.heated)
        return is_heated & (
            isinstance(result, Static | NonlinearResult) and "OMEGA2" not in result.parameters
        )

    def by_temperature(self) -> list["LoadedModel"]:
        """This one in parts, over each of which the materials stay the same."""
        result, materials = self.result, self.result.origin.materials
        if not (materials and materials.depends_on_time and isinstance(result, Static | NonlinearResult)):
            return [self]
        instants = result.parameters.get("INST", np.zeros(len(result)))
        changes = np.flatnonzero(np.diff(materials.stages(instants), axis=0).any(axis=1)) + 1
        return [
            replace(
                self,
                result=replace(
                    result.take(records),
                    origin=replace(result.origin, materials=materials.at(instants[records[0]])),
                ),
            )
            for records in np.split(np.arange(len(result)), changes)
        ]

    def end_forces(self, structure: Structure) -> Series | None:
        """Those that a nonlinear result holds; None for any other, whose forces follow from its motion."""
        if not (isinstance(self.result, NonlinearResult) and self.model.has_cells):
            return None
        sections = self.result.series("SIEF_ELGA")
        self._check_kept("SIEF_ELGA", sections)
        return end_forces_of(structure, sections, self.displacement)

    def thermal_loads(self, layout: DofMap | PointMap, vector_of: Callable[[], Floats]) -> list[Series]:
        """As `loads`, for the thermal expansion."""
        return [Series(layout, 1.0 * self.heated[:, None], vector_of()[None])] if self.heated.any() else []

    @property
    def lumped(self) -> bool:
        return (self.mass_option or getattr(self.result.origin.mass, "option", "")) == "MASS_MECA_DIAG"

    def structure(self, needs: Collection[str] = ()) -> Structure:
        origin = self.result.origin
        return build_structure(self.model, origin.materials, origin.properties, needs, self.cells)

    @cached_property
    def nodes(self) -> Integers:
        return np.unique(np.concatenate([batch.nodes.ravel() for batch in self.structure().batches]))

    @cached_property
    def displacement(self) -> Series:
        return self._vector("DEPL")

    @cached_property
    def velocity(self) -> Series:
        """For modes, its amplitude."""
        if (squares := self._squared_pulsations) is None or "VITE" in self.result.fields:
            return self._vector("VITE")
        return self.displacement.scaled(np.sqrt(np.abs(squares)))

    @cached_property
    def acceleration(self) -> Series | None:
        """None at rest."""
        if (squares := self._squared_pulsations) is not None:
            return self.displacement.scaled(-squares)
        if not isinstance(self.result, Transient):
            return None
        series = self.result.fields.get("ACCE")
        if series is None and isinstance(self.result, NonlinearResult):
            return None
        if series is None or (series.present is not None and not series.present.all()):
            warn(
                "The result lacks ACCE at some instants, so section forces and reactions leave out inertia "
                "there. Keep or restore that field too."
            )
        return None if series is None else self._vector("ACCE", partial=True)

    @cached_property
    def ground_acceleration(self) -> Series | None:
        """For static modes, the acceleration r whose inertia M r loads each pseudo-mode of the whole."""
        parameters, dofs = self.result.parameters, self.model.dofs
        if GROUND_ACCELERATION[0] not in parameters:
            return None
        components = np.nan_to_num(np.column_stack([parameters[name] for name in GROUND_ACCELERATION]))
        return Series(dofs, components, np.array([dofs.uniform(axis) for axis in np.eye(3)]))

    def loads(
        self, layout: DofMap | PointMap, vector_of: Callable[[Load, float], Floats], spread_only: bool = False
    ) -> list[Series]:
        """A field for each load, given its vector at an instant."""
        result = self.result
        acting = [each for each in result.origin.excitations if each.load.is_spread or not spread_only]
        check_model([excitation.load for excitation in acting], self.model)
        parameter = "FREQ" if "FREQ" in result.parameters and "INST" not in result.parameters else "INST"
        along = result.parameters.get(parameter, np.zeros(len(result)))
        terms = []
        for excitation in acting:
            load, factors = excitation.load, excitation.factors(parameter, along)[:, None]
            if excitation.cases is not None:
                factors = factors * np.isin(result.parameters["NOM_CAS"], excitation.cases)[:, None]
            if not isinstance(result, Harmonic):
                load.check_real()
            if (
                load.depends_on_time
                and parameter == "INST"
                and excitation.cases is None
                and not excitation.is_frozen
            ):
                terms.append(Series(layout, factors * [vector_of(load, time) for time in along]))
            else:
                terms.append(Series(layout, factors, vector_of(load, excitation.instant)[None]))
        return terms

    @cached_property
    def _squared_pulsations(self) -> Floats | None:
        if isinstance(self.result, Harmonic):
            return (2 * np.pi * self.result.parameters["FREQ"]) ** 2
        squares = self.result.parameters.get("OMEGA2")
        return None if squares is None else np.nan_to_num(squares)

    def _vector(self, name: str, partial: bool = False) -> Series:
        if isinstance(self.result, SpectralResponse):
            raise InputError(
                "the peaks of a response to a spectrum have lost their signs, so nothing derives from them. "
                "Compute EFGE_ELNO or SIPO_ELNO on the modes, and ask COMB_SISM_MODAL for it."
            )
        self.result.check_global()
        series, dofs = self.result.series(name), self.model.dofs
        layout = series.layout
        if not isinstance(layout, DofMap) or self.result.mesh is not self.model.mesh:
            raise InputError(f"the field {name} does not lie on the nodes of this model's mesh.")
        known = dofs.transfer(np.ones(layout.size), layout) != 0
        if len(missing := np.flatnonzero(~known & np.isin(dofs.place_of, self.nodes))):
            raise InputError(f"the field {name} lacks {dofs.describe(missing[0])}, which the elements need.")
        if not partial:
            self._check_kept(name, series)
        elif not series.held.all():
            series = replace(series, values=np.where(series.held[:, None], series.values, 0.0))
        return replace(series, present=None).with_vectors(dofs, dofs.transfer(series.vectors, layout))

    def _check_kept(self, name: str, series: Series) -> None:
        if not series.held.all():
            order = self.result.parameters["NUME_ORDRE"][series.held.argmin()]
            raise InputError(f"the field {name} was not kept at NUME_ORDRE={order}.")

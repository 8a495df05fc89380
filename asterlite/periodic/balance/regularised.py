"""Harmonic balance with regularised contact in quadratic form, its variables truncated on their own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import fftpack
from scipy.fft import next_fast_len
from scipy.linalg import lapack

from asterlite.arrays import Complexes, Floats, Integers
from asterlite.continuation.equations import Newton, Signature
from asterlite.errors import InputError, setting
from asterlite.periodic.balance.bordered import Bordered
from asterlite.periodic.balance.equations import Balance, LinearisedContact
from asterlite.periodic.balance.fourier import Basis, product_matrix, samples, spectrum_of
from asterlite.periodic.balance.laws.law import Response
from asterlite.periodic.balance.modal_model import Contact, ModalModel


class Packing:
    """Several series, each in its own basis, laid end to end in one vector."""

    def __init__(self, bases: list[Basis], instants: int) -> None:
        self.bases, self._shape = bases, (len(bases), instants)
        ends = np.cumsum([basis.size for basis in bases]).tolist()
        self.parts = [slice(end - basis.size, end) for basis, end in zip(bases, ends, strict=True)]
        self.size = ends[-1]
        # A power series makes thousands of short transforms, so they are FFTPACK's, whose calls cost least.
        # It lays out a spectrum without the mean's imaginary part, and does not divide by the instants.
        self._slots = np.concatenate(
            [instants * row + np.maximum(basis.layout()[0] - 1, 0) for row, basis in enumerate(bases)]
        )
        self._scales = np.concatenate([basis.layout()[1] for basis in bases]) / instants
        self._transformed = np.zeros(len(bases) * instants)

    def spectra(self, vector: Floats) -> list[Complexes]:
        return [basis.spectrum(vector[part]) for basis, part in zip(self.bases, self.parts, strict=True)]

    def samples(self, vector: Floats) -> Floats:
        self._transformed[self._slots] = vector / self._scales
        return fftpack.irfft(self._transformed.reshape(self._shape))

    def project(self, values: Floats) -> Floats:
        return fftpack.rfft(values).take(self._slots) * self._scales


class QuadraticLaw:
    """A stop's law, balanced on the harmonics of the forces."""

    def __init__(self, contact: Contact, motion: Basis, harmonics: int, instants: int) -> None:
        law = contact.law
        if contact.softness >= law.largest_softness:
            raise InputError(
                f"stop {contact.number + 1} is too soft for its {setting('regularisation')}, which must stay "
                f"below {contact.ratio * law.largest_softness:.3g}, the ratio of its stiffness to the "
                "structure's."
            )
        self.contact, self._harmonics, self.instants = contact, harmonics, instants
        self._packings: dict[Basis, tuple[Packing, Integers]] = {}
        self.variables, self.forces = self.packing(motion)
        self.state = Packing([motion] * law.components + self.variables.bases, instants)

        terms = [(row, *term) for row, each in enumerate(law.equations(contact.softness)) for term in each]
        rows, left, right = (np.array(column) for column in zip(*terms, strict=True))
        sums = (rows == np.arange(len(law.odd_variables))[:, None]).astype(float)
        self._left, self._right, self._sums = left, right, sums
        form = np.einsum("ep,pi,pj->eij", sums, left, right)
        self._gradient = (form + form.transpose(0, 2, 1))[:, 1:]  # (equation, by what, linear form)
        # Only the products of two varying factors feed a power series.
        varying = left[:, 1:].any(axis=1) & right[:, 1:].any(axis=1)
        self.factors = np.vstack([left[varying, 1:], right[varying, 1:]])
        self.sums = sums[:, varying]

    def packing(self, motion: Basis) -> tuple[Packing, Integers]:
        """The variables that go with a motion in this basis, and where its own terms of the force lie."""
        if motion not in self._packings:
            odd = replace(motion, harmonics=self._harmonics)
            law = self.contact.law
            packing = Packing(
                [odd if is_odd else odd.other_parity for is_odd in law.odd_variables], self.instants
            )
            shared = (odd.orders <= motion.harmonics).nonzero()[0]
            forces = np.concatenate([part.start + shared for part in packing.parts[: law.components]])
            self._packings[motion] = packing, forces
        return self._packings[motion]

    def residual(self, state: Floats) -> Floats:
        values = self.state.samples(state)
        left = self._left[:, 1:] @ values + self._left[:, :1]
        right = self._right[:, 1:] @ values + self._right[:, :1]
        return self.variables.project(self._sums @ (left * right))

    def tangent(self, state: Floats, motion: Basis) -> "LawTangent":
        spectra = np.zeros((len(self.state.bases) + 1, 2 * self._harmonics + 1), complex)
        spectra[0, 0] = 1.0
        for row, spectrum in zip(spectra[1:], self.state.spectra(state), strict=True):
            row[: len(spectrum)] = spectrum
        packing, components = self.packing(motion)[0], self.contact.law.components
        by_motion = np.zeros((packing.size, components, motion.size))
        by_variables = np.zeros((packing.size, packing.size))
        for equation, unknown in zip(*self._gradient.any(axis=2).nonzero(), strict=True):
            factor, rows = self._gradient[equation, unknown] @ spectra, packing.bases[equation]
            if (variable := unknown - components) < 0:
                by_motion[packing.parts[equation], unknown] = product_matrix(factor, rows, motion)
            else:
                block = product_matrix(factor, rows, packing.bases[variable])
                by_variables[packing.parts[equation], packing.parts[variable]] = block
        return LawTangent(by_variables, by_motion.reshape(packing.size, -1))


class LawTangent:
    """The linearised law, solved for its variables."""

    def __init__(self, by_variables: Floats, by_motion: Floats) -> None:
        self._lu, self._swaps, self.is_singular = lapack.dgetrf(by_variables.T, overwrite_a=True)
        self.following = -self.solve(by_motion)  # the variables' derivative by the motion

    def solve(self, right: Floats) -> Floats:
        return lapack.dgetrs(self._lu, self._swaps, right, 1)[0]


class RegularisedContact(LinearisedContact):
    def __init__(self, balance: "RegularisedBalance", unknowns: Floats) -> None:
        self._balance, self._states = balance, balance.states(unknowns)
        self.tangents = [law.tangent(state, balance.basis) for law, state in self._each()]
        self.is_singular = any(tangent.is_singular for tangent in self.tangents)
        if self.is_singular:
            return
        self._corrections = [
            -tangent.solve(law.residual(state))
            for tangent, (law, state) in zip(self.tangents, self._each(), strict=True)
        ]
        variables = [
            unknowns[part] + each for part, each in zip(balance.parts, self._corrections, strict=True)
        ]
        self.force = balance.force(variables)
        self._unknowns, self._responses = unknowns, balance.responses(unknowns)
        self.potential = balance.mean_potential(self._responses)

    def law_defect(self) -> float:
        """How far the force on the structure is from the laws' physical root, beside its inertia."""
        balance, unknowns, force = self._balance, self._unknowns, self.force.copy()
        for each, response in zip(balance.model.contacts, self._responses, strict=True):
            force[each.components] -= each.weight * balance.basis.coefficients(spectrum_of(response.force))
        inertia = unknowns[balance.count] * np.linalg.norm(balance.inertia * balance.q(unknowns))
        return float(np.linalg.norm(balance.model.at_stops.T @ force) / max(inertia, 0.1))

    def _each(self) -> list[tuple[QuadraticLaw, Floats]]:
        return list(zip(self._balance.laws, self._states, strict=True))

    def stiffness(self, basis: Basis) -> Floats:
        is_own = basis is self._balance.basis
        tangents = self.tangents if is_own else [law.tangent(state, basis) for law, state in self._each()]
        matrix = np.zeros((len(self.force) * basis.size,) * 2)
        for law, tangent in zip(self._balance.laws, tangents, strict=True):
            block = _terms_of(law.contact, basis)
            matrix[block, block] = law.contact.weight * tangent.following[law.packing(basis)[1]]
        return matrix

    def following(self, change: Floats) -> Floats:
        """The change of the variables that keeps the laws through a change of q."""
        balance = self._balance
        motion = (balance.model.at_stops @ balance.q(change)).ravel()
        return np.concatenate(
            [each.following @ motion[part] for each, part in zip(self.tangents, balance.motions, strict=True)]
        )

    def completed(self, change: Floats, correcting: bool) -> Floats:
        corrections = np.concatenate(self._corrections) if correcting else 0.0
        return np.concatenate((change, self.following(change) + corrections))


class RegularisedBalance(Balance):
    free_orbits_solve = False  # a regularised stop is felt at any distance

    def __init__(self, model: ModalModel, basis: Basis, newton: Newton, force_harmonics: int) -> None:
        super().__init__(model, basis, newton)
        self.force_harmonics = force_harmonics
        # A product of two series has twice their harmonics: 3H + 1 samples alias none on the first H.
        self.instants = 2 * next_fast_len(3 * force_harmonics // 2 + 1, real=True)
        self.laws = [
            QuadraticLaw(contact, basis, force_harmonics, self.instants) for contact in model.contacts
        ]
        ends = (self.count + 1 + np.cumsum([law.variables.size for law in self.laws])).tolist()
        self.parts = [slice(end - law.variables.size, end) for law, end in zip(self.laws, ends, strict=True)]
        self.motions = [_terms_of(contact, basis) for contact in model.contacts]

    def contact_at(self, unknowns: Floats) -> RegularisedContact | None:
        contact = RegularisedContact(self, unknowns)
        return None if contact.is_singular else contact

    def signature_of(self, matrix: Bordered) -> Signature:
        return matrix.parity()  # truncating the variables spoils the symmetry

    def turns_freely(self, q: Floats) -> bool:
        return not self.model.off_centre  # a regularised ring is felt from afar

    def states(self, unknowns: Floats) -> list[Floats]:
        """Each stop's motion and variables."""
        x = (self.model.at_stops @ self.q(unknowns)).ravel()
        return [
            np.concatenate((x[motion], unknowns[part]))
            for motion, part in zip(self.motions, self.parts, strict=True)
        ]

    def force(self, variables: Sequence[Floats]) -> Floats:
        force = np.zeros(len(self.model.at_stops) * self.basis.size)
        for law, motion, each in zip(self.laws, self.motions, variables, strict=True):
            force[motion] = law.contact.weight * each[law.forces]
        return force.reshape(-1, self.basis.size)

    def _motion(self, unknowns: Floats) -> Floats:
        return samples(self.basis.spectrum(self.model.at_stops @ self.q(unknowns)), self.instants)

    def responses(self, unknowns: Floats) -> list[Response]:
        """Of each contact's law, at the instants."""
        x = self._motion(unknowns)
        return [each.law.response(x[each.components], each.softness) for each in self.model.contacts]

    def mean_potential(self, responses: list[Response]) -> float:
        pairs = zip(self.model.contacts, responses, strict=True)
        return float(sum(each.weight * response.potential.sum() for each, response in pairs)) / self.instants

    def potential(self, unknowns: Floats) -> float:
        return self.mean_potential(self.responses(unknowns))

    def unknowns(self, q: Floats, square: float, spectra: tuple[Complexes, ...] = ()) -> Floats:
        core = np.append(q, square)
        if not spectra:
            x = self._motion(core)
            values = (each.law.variables(x[each.components], each.softness) for each in self.model.contacts)
            spectra = tuple(spectrum_of(each) for each in values)
        pairs = (
            zip(law.variables.bases, each, strict=True) for law, each in zip(self.laws, spectra, strict=True)
        )
        return np.concatenate([core, *(basis.coefficients(row) for pair in pairs for basis, row in pair)])

    def variable_spectra(self, unknowns: Floats) -> tuple[Complexes, ...]:
        spectra = (
            law.variables.spectra(unknowns[part]) for law, part in zip(self.laws, self.parts, strict=True)
        )
        return tuple(map(np.array, spectra))

    def residual_norm(self, unknowns: Floats) -> float:
        force = self.force([unknowns[part] for part in self.parts])
        linear = self.residual(unknowns, force)
        laws = [law.residual(state) for law, state in zip(self.laws, self.states(unknowns), strict=True)]
        return float(np.linalg.norm(np.concatenate([linear.ravel(), *laws])))

    @cached_property
    def series_weights(self) -> Floats:
        """The metric of the path parameter, with forces in units of the structure's stiffness."""
        weights = np.ones(self.parts[-1].stop)
        for law, part in zip(self.laws, self.parts, strict=True):
            weights[part][: law.variables.parts[law.contact.law.components - 1].stop] = law.contact.ratio**2
        return weights


def _terms_of(contact: Contact, basis: Basis) -> slice:
    return slice(contact.components.start * basis.size, contact.components.stop * basis.size)

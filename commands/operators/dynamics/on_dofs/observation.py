"""OBSERVATION, for a linear transient."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from asterlite.transient.on_dofs.integrate import NO_PROBE, Probe
from asterlite.transient.records import RecordedStates

from ....concepts.matrix import AssembledMatrix
from ....concepts.modal_result import KINEMATIC_FIELDS
from ....concepts.table import Table
from ....syntax import Block, Choice, Factor, Keywords, Text, unsupported
from ...shared.observation import (
    OBSERVED,
    observation_rows,
    observation_table,
    observed_dofs,
    observed_records,
    sampling_for,
)

OBSERVATION = Block(
    OBSERVATION=Factor(
        "Values to follow, in the result's table OBSERVATION.",
        OBSERVED,
        unsupported("NOM_VARI EVAL_ELGA POINT SOUS_POINT"),
        NOM_CHAM=Choice("The field.", among=KINEMATIC_FIELDS, required=True),
        NOM_CMP=Text("Its components.", many=True, required=True),
        many=True,
    )
)


@dataclass(frozen=True)
class Observer:
    keywords: Keywords
    node_names: np.ndarray
    reader: sparse.csr_array  # from the state to the values, node by node

    @classmethod
    def of(cls, keywords: Keywords, matrix: AssembledMatrix, expansion: sparse.csr_array) -> "Observer":
        """`expansion` gives every dof from the unknowns."""
        nodes, dofs = observed_dofs(keywords, matrix.mesh.mesh, matrix.dofs)
        field = np.eye(3)[[KINEMATIC_FIELDS.index(keywords.NOM_CHAM)]]
        reader = sparse.kron(sparse.csr_array(field), expansion[dofs.ravel()], format="csr")
        return cls(keywords, matrix.dofs.node_names[nodes], reader)


def probe_for(observers: Sequence[Observer]) -> Probe:
    """One probe that sees all that the observers need."""
    if not observers:
        return NO_PROBE
    columns = np.unique(np.concatenate([each.reader.indices for each in observers]))
    return Probe(sampling_for([each.keywords for each in observers]), columns)


def observations(observers: Sequence[Observer], records: RecordedStates, probe: Probe) -> Table:
    frames = []
    for rank, observer in enumerate(observers, 1):
        keywords, nodes = observer.keywords, observer.node_names
        seen = observed_records(keywords, records)
        values = (observer.reader[:, probe.columns] @ records.values[seen].T).T
        values = values.reshape(-1, len(nodes), len(keywords.NOM_CMP))
        frames.append(observation_rows(keywords, records.times[seen], values, {"NOEUD": nodes}, rank))
    return observation_table(frames)

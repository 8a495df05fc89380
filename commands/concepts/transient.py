"""A transient computed on modes, with what happened in its links."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from asterlite import plotting
from asterlite.arrays import Floats
from asterlite.errors import InputError, counted, listing, nearest
from asterlite.stored import stored

from .modal_result import ModalTransient

# The slots that RECU_FONCTION's names stand for. A position is that of the node asked for.
_QUANTITIES = {
    "FN": "normal_force",
    "FT1": "tangential_force_1",
    "FT2": "tangential_force_2",
    "VN": "normal_velocity",
    "VT1": "tangential_velocity_1",
    "VT2": "tangential_velocity_2",
    "DXLOC": "x{end}",
    "DYLOC": "y{end}",
    "DZLOC": "z{end}",
}
_MAIN_FORCES = ("normal_force", "axial_force", "force")


@stored("link history")
@dataclass(frozen=True, eq=False)
class LinkHistory:
    title: str
    relation: str
    nodes: tuple[int, ...]
    component: str  # the dof of a RELA_EFFO_DEPL or RELA_EFFO_VITE
    slots: tuple[str, ...]
    values: Floats  # (records, slots)

    def __getitem__(self, slot: str) -> Floats:
        if slot not in self.slots:
            raise InputError(f"a {self.relation} link has no {slot.replace('_', ' ')}.")
        return self.values[:, self.slots.index(slot)]

    def same_link_as(self, other: "LinkHistory") -> bool:
        return (self.relation, self.nodes, self.component) == (other.relation, other.nodes, other.component)


@stored("transient with links")
@dataclass(eq=False, repr=False, kw_only=True)
class LinkedTransient(ModalTransient):
    """Links are numbered from 1, in the order of COMPORTEMENT."""

    links: tuple[LinkHistory, ...] = ()

    def summary(self) -> str:
        count = len(self.links)
        return super().summary() + (f", {counted(count, 'link')}" if count else "")

    def node_names(self, link: LinkHistory) -> list[str]:
        return [str(self.basis.mesh.mesh.node_names[node]) for node in link.nodes]

    def _link(self, link: int | str) -> LinkHistory:
        titles = [known.title for known in self.links]
        if link in titles:
            return self.links[titles.index(link)]
        if isinstance(link, str):
            raise InputError(f"no link is named {link!r}.{nearest(link, titles)} They are {listing(titles)}.")
        if not 1 <= link <= len(self.links):
            raise InputError(f"there is no link {link}: the result has {len(self.links)}, numbered from 1.")
        return self.links[link - 1]

    def link_history(self, node: int, title: str | None, quantity: str) -> Floats:
        """A quantity of the first link that has this node as its first, or else as its second."""
        named = [link for link in self.links if title is None or link.title == title]
        if not named and title is not None:
            self._link(title)
        ends = [(end, link) for end in (0, 1) for link in named if link.nodes[end : end + 1] == (node,)]
        if not ends:
            known = dict.fromkeys(name for link in named for name in self.node_names(link))
            name = self.basis.mesh.mesh.node_names[node]
            raise InputError(f"no such link acts on node {name}. The nodes with one: {listing(known)}.")
        end, link = ends[0]
        if quantity in _QUANTITIES:
            return link[_QUANTITIES[quantity].format(end=end + 1)]
        slot = int(quantity.removeprefix("VINT"))
        if slot > len(link.slots):
            raise InputError(f"a {link.relation} link has VINT1 to VINT{len(link.slots)} only.")
        return link.values[:, slot - 1]

    def VARI_INTERNE(self, inoli: int = 1, describe: bool = False) -> Floats:
        """A link's variables: a row per record. `describe` prints what each column is."""
        link = self._link(inoli)
        slots = [slot for slot in link.slots if slot != "wear_work"]  # the last, which code_aster lacks
        if describe:
            print("\n".join(f"VINT{rank}: {slot}" for rank, slot in enumerate(slots, 1)))
        return link.values[:, : len(slots)].copy()

    def FORCE_NORMALE(self, inoli: int = 1) -> Floats:
        """Of a DIS_CHOC or FLAMBAGE link, at each record."""
        return self._link(inoli)["normal_force"].copy()

    def FORCE_AXIALE(self, inoli: int = 1) -> Floats:
        """The tension of a DIS_VISC or DIS_ECRO_TRAC link, or the compression of an ANTI_SISM."""
        return self._link(inoli)["axial_force"].copy()

    def FORCE_RELATION(self, inoli: int = 1) -> Floats:
        """Of a RELA_EFFO_DEPL or RELA_EFFO_VITE link, at each record."""
        return self._link(inoli)["force"].copy()

    def INFO_NONL(self) -> list[list[Any]]:
        """Print each link's number, relation, nodes and title, and return them."""
        rows = [
            [rank, link.relation, *[*self.node_names(link), "-"][:2], link.title]
            for rank, link in enumerate(self.links, 1)
        ]
        frame = pd.DataFrame(rows, columns=["LINK", "RELATION", "NOEUD_1", "NOEUD_2", "INTITULE"])
        print(frame.to_string(index=False) if rows else "The result has no link.")
        return rows

    def to_pandas(
        self, field: str = "DEPL", nodes: str | list[str] | None = None, link: int | str | None = None
    ) -> pd.DataFrame:
        """The coordinates; with `nodes`, the field there; with a `link`'s number or title, its variables."""
        if link is None:
            return super().to_pandas(field, nodes)
        found = self._link(link)
        return pd.DataFrame({"INST": self.parameters["INST"]} | {slot: found[slot] for slot in found.slots})

    def plot(
        self,
        ax: Any = None,
        field: str | None = None,
        nodes: str | list[str] | None = None,
        component: str | None = None,
        link: int | str | None = None,
    ) -> Any:
        """A field over time, by default at the nodes that move most; or the force in a `link`."""
        if link is None:
            return super().plot(ax, field, nodes, component)
        found, ax = self._link(link), plotting.axes(ax)
        slot = next((name for name in _MAIN_FORCES if name in found.slots), found.slots[0])
        ax.plot(self.parameters["INST"], found[slot], label=plotting.literal(" ".join(found.title.split())))
        ax.set(xlabel="Time", ylabel=slot.replace("_", " ").capitalize())
        ax.grid(alpha=0.3)
        ax.legend()
        return ax

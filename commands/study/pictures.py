"""`--plots DIR`: a picture of each named result, and a page for each table of orbits."""

from pathlib import Path
from typing import Any

from asterlite import plotting
from asterlite.errors import AsterliteError, warn
from asterlite.files import WriteError, system_path

from ..concepts.concept import Concept
from ..concepts.forced import ForcedResponse
from ..concepts.periodic import NonlinearMode


def save_pictures(variables: dict[str, Any], folder: Path) -> None:
    import matplotlib

    matplotlib.use("Agg")
    for name, concept in variables.items():
        if isinstance(concept, Concept) and hasattr(concept, "plot"):
            try:
                drawn = concept.plot()
            except AsterliteError as error:
                warn(f"{name} has no picture: {error}")
            else:
                plotting.save(drawn, folder / system_path(f"{name}.png"))
        if isinstance(concept, NonlinearMode | ForcedResponse):
            try:
                concept.to_html(folder / system_path(f"{name}.html"), title=name)
            except WriteError:
                raise
            except AsterliteError as error:
                warn(f"{name} has no page: {error}")

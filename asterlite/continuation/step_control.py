"""The length of the next step along a branch."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StepControl:
    """`excess` is the coarseness of a step over what is wanted. It grows in proportion to the step."""

    first: float
    shortest: float  # below it, the branch is given up
    always_kept: float  # a step this short stands, however coarse: the branch has a corner there
    tolerated: float = 1.5  # a step this much coarser than wanted is still kept
    most_growth: float = 2.5
    most_shrinking: float = 0.2
    safety: float = 0.9

    def rejects(self, step: float, excess: float) -> bool:
        return excess > self.tolerated and step > self.always_kept

    def shortened(self, step: float, excess: float) -> float:
        """After a step that was rejected."""
        return step * max(self.safety / excess, self.most_shrinking)

    def following(self, step: float, excess: float) -> float:
        """After one that was kept."""
        return step * min(self.most_growth, self.safety / max(excess, 0.1))

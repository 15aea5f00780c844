"""What the simulation's jobs are given."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from bearcal.limit_states.kinds import ROLES
from bearcal.limit_states.problem import Method, Problem

if TYPE_CHECKING:
    from bearcal.calibration.case import Case


@dataclass(frozen=True)
class Question:
    """`point` holds the axes, limit state and swept settings, by which `bearcal replay` finds the job."""

    problem: Problem
    method: Method
    seed: int
    point: dict[str, Any]

    @property
    def state(self) -> str:
        name: str = self.point["limit_state"]
        return next((name.removesuffix(role) for role in ROLES if name.endswith(role)), name)

    def case(self, **found: float) -> "Case":
        """With any axis that the job `found` for itself."""
        from bearcal.calibration.case import Case

        point = {
            axis: float(value) for axis, value in (self.point | found).items() if not isinstance(value, str)
        }
        asked = next(axis for axis in ("width", "phi_g", "p_m") if axis in point)
        p_m, phi_g, width = (point[axis] if axis == asked else None for axis in ("p_m", "phi_g", "width"))
        place = point["v_c"], point["theta"], point.get("r", 0.0)
        other = point.get("other_phi_g")
        return Case(self.problem, self.method, self.seed, *place, p_m, phi_g, width, self.state, other)


@dataclass(frozen=True, kw_only=True)
class Chunk(Question):
    first: int
    count: int


@dataclass(frozen=True, kw_only=True)
class Whole(Chunk):
    """A sample that decides its own size, up to `count`."""

    target_se: float | None


@dataclass(frozen=True, kw_only=True)
class Search(Whole):
    """An equal share of `count` is numbered at each θ of `blocks`."""

    blocks: dict[str, tuple[float, ...]] = field(default_factory=dict)

    @property
    def thetas(self) -> tuple[float, ...]:
        return self.blocks["theta"]

    @property
    def most(self) -> int:
        return self.count // len(self.thetas)


@dataclass(frozen=True, kw_only=True)
class Check(Whole):
    """The reliability of footings designed with `phi_g`, at the θ that the first input found worst.

    Without `phi_g` the factor is that input's own, and a second input gives the other limit state's.
    """

    phi_g: float | None = None


@dataclass(frozen=True, kw_only=True)
class Delivery(Check):
    """The reliability of one case under the factor that a second input recommends.

    It is taken at the worst θ, unless `point` gives one. With `best`, it is taken at the θ that allows the
    greatest factor, and only in the one case of the group that does.
    """

    best: bool = False


@dataclass(frozen=True, kw_only=True)
class Summary(Question):
    realisations: int

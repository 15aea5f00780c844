"""The `simulation` block of a study file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from bearcal.limit_states.base import LimitState
from bearcal.limit_states.problem import Method, Problem
from bearcal.numerics.fields.models import Correlation
from bearcal.soil.cells import Cells
from bearcal.soil.rows import ROWS_PER_THETA, THIN_IN_CELLS, felt_depth, vertical_theta
from bearcal.studies.lrfd.grid import Axes
from bearcal.studies.settings import AXIS, Degrees, Settings

Count = Annotated[int, Field(ge=2, le=1_000_000)]

# The field generator holds rows² numbers for every second column.
MOST_ROWS, MOST_COLUMNS, MOST_ENTRIES = 200, 20_000, 1e7
# Under a pad. The pilot holds about 1 kB for each.
MOST_CUBES = 1e6
_MOST_GRADED_ENTRIES = 4e7  # rows of unequal height need a matrix for each column
_COARSER = (1, 1.5, 2, 3, 4, 6, 10, math.inf)  # than the beds need
_THINNEST = 0.03  # m
MOST_UNIFORM_ROWS = 64
MOST_VISCOPLASTIC_PHI = 40  # degrees; beyond it the iteration stalls outside the yield surface


class _Field(NamedTuple):
    """Roughly the largest that a study will draw."""

    across: float
    fits: bool

    @classmethod
    def of(
        cls, state: LimitState, method: Method, distances: Sequence[float], widths: Sequence[float]
    ) -> Self:
        problem, cell, depth = state.problem, method.cell, state.problem.profile.depth
        width = max([state.usual_width(), *widths])
        beside = state.rough_extent(width)
        sounding = max(abs(r + one.offset) for r in distances for one in problem.investigation.soundings)
        across, rows = 2 * (sounding + beside), [depth / cell]
        if is_graded := any(method.row_heights):
            felt = felt_depth(width, float(state.mean_soil.phi))
            rows = [
                one.stop - one.start
                for one in Cells(problem.profile, cell, (), (), method.row_heights, felt).rows
            ]
        rows[0] += problem.profile.burial / cell * (not is_graded)
        in_plan, squares = 0.0, sum(count**2 for count in rows)
        if length := problem.shape.length(width):
            side = max(beside, width + 2 * depth if problem.serviceability else 0)
            in_plan = max(side, sounding + side / 2) * (side + length - width) / cell**2
        limits = (
            in_plan * squares <= _MOST_GRADED_ENTRIES if is_graded else sum(rows) <= MOST_ROWS,
            across / cell <= MOST_COLUMNS,
            squares * across / cell / 2 <= MOST_ENTRIES,
            in_plan * sum(rows) <= MOST_CUBES,
        )
        return cls(across, all(limits))


class Simulation(Settings):
    generator: Literal["exact", "subdivision"] = Field("exact", description="of the random fields")
    solver: Literal["collapse", "viscoplastic"] = Field("collapse", description="of every footing")
    mesh: Literal["graded", "uniform"] = Field(
        "graded", description="uniform has an element to a cell, and rounds the footing up to whole ones"
    )
    dilation: Degrees | None = Field(None, description="ψ, where φ is no less; left out, ψ = φ")
    realisations: Count = Field(500, description="for each estimate")
    target_se: Annotated[float, Field(ge=1e-4, le=0.1)] | None = Field(
        None, description="standard error of φ_g to reach, in place of a fixed count"
    )
    max_realisations: Count = Field(5000, description="for each estimate, when target_se is set")
    grid: Axes = Field(Axes(), description="simulate only this part of the grid")
    estimates: Annotated[tuple[Literal["p_f", "phi_g"], ...], *AXIS] = Field(
        ("p_f", "phi_g"), description="what is simulated: p_f at grid.phi_g, and phi_g for the targets"
    )
    search_theta: bool = Field(
        False, description="for p_m, simulate only near the worst θ in the grid's range"
    )
    audit_published: bool = Field(False, description="simulate p_f at each factor of the 2008 table")
    sampling: Literal["importance", "plain"] = Field("importance", description="how sites are drawn")
    loads: Literal["integrated", "sampled"] = Field("integrated", description="how the load enters p_f")
    cell: Annotated[float, Field(ge=0.005, le=10)] | None = Field(
        None,
        description="side of the field's cells, m; unset: 0.15, or about a sixth of a pad's width, with rows "
        "as thin as the vertical θ needs",
    )
    refinement: Annotated[int, Field(ge=1, le=4)] = Field(1, description="divides the elements' sides")
    mesh_correction: bool = Field(True, description="remove the mesh's error, by some finer solves")

    @model_validator(mode="before")
    @classmethod
    def _implied(cls, given: Any) -> Any:
        """The viscoplastic solver implies the uniform mesh, which implies no correction."""
        if isinstance(given, Mapping) and given.get("solver") == "viscoplastic":
            given = {"mesh": "uniform", **given}
        if isinstance(given, Mapping) and given.get("mesh") == "uniform":
            given = {"mesh_correction": False, **given}
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.loads == "sampled" and (self.sampling != "plain" or self.target_se):
            raise ValueError(
                "simulation.loads: sampled needs sampling: plain and a fixed count of realisations"
            )
        if self.solver == "viscoplastic" and self.mesh != "uniform":
            raise ValueError("simulation.mesh: the viscoplastic solver needs the uniform mesh")
        if self.dilation is not None and self.solver != "viscoplastic":
            raise ValueError("simulation.dilation: needs solver: viscoplastic; collapse loads assume ψ = φ")
        if self.mesh == "uniform" and self.mesh_correction:
            raise ValueError("simulation.mesh_correction: only the graded mesh can be corrected")
        if self.mesh == "uniform" and self.refinement != 1:
            raise ValueError(
                "simulation.refinement: the uniform mesh is refined by a smaller simulation.cell"
            )
        return self

    def method(
        self, state: LimitState, distances: Sequence[float] = (0.0,), widths: Sequence[float] = ()
    ) -> Method:
        """The settings that change a realisation. Rows are as thin as the beds need, or as memory allows."""
        profile, chosen = (
            state.problem.profile,
            self.model_dump(include={field.name for field in fields(Method)}),
        )
        cell = self.cell or state.problem.shape.usual_cell(state.usual_width, profile.depth)
        equal = replace(Method(**chosen), cell=cell)
        if self.cell or self.mesh == "uniform" or self.generator == "subdivision":
            return equal
        is_deep = profile.depth > MOST_ROWS * cell
        thetas = [max(vertical_theta(layer), _THINNEST) for layer in profile.layers]
        needed = [theta / ROWS_PER_THETA if theta < THIN_IN_CELLS * cell else math.inf for theta in thetas]
        for coarser in _COARSER:
            heights = tuple(
                float(f"{coarser * one:.3g}") if coarser * one < cell else cell * is_deep for one in needed
            )
            method = replace(equal, row_heights=heights) if any(heights) else equal
            if not any(heights) or _Field.of(state, method, distances, widths).fits:
                break
        return method

    @property
    def most(self) -> int:
        """The most realisations that one estimate can take."""
        return self.max_realisations if self.target_se else self.realisations

    @property
    def expected(self) -> int:
        """The realisations that one estimate is likely to take."""
        if not self.target_se:
            return self.most
        return min(max(round(150 * (0.004 / self.target_se) ** 2), 100), self.most)

    def check_field(
        self, state: LimitState, distances: Sequence[float], widths: Sequence[float] = ()
    ) -> None:
        """Refuses what the procedure does not cover, and a field too large for memory."""
        problem, method = state.problem, self.method(state, distances, widths)
        shape, cell, depth = problem.shape, method.cell, problem.profile.depth
        if cause := state.refusal(method):
            raise ValueError(cause)
        self._check_procedure(problem, depth / cell)
        if self.refinement > (most := len(shape.element_ratios)):
            raise ValueError(
                f"simulation.refinement: a {shape.family}'s meshes can be refined by {most} at most"
            )
        if not (field := _Field.of(state, method, distances, widths)).fits:
            raise ValueError(
                f"simulation.cell: soil {depth:g} m deep and {field.across:.0f} m wide needs too many "
                f"cells of {cell:g} m; use larger ones"
            )

    def _check_procedure(self, problem: Problem, rows: float) -> None:
        profile, first = problem.profile, problem.profile.layers[0]
        plain = len(profile.layers) == 1 and problem.shape.dimensions == 2
        if self.mesh == "uniform" and (profile.is_buried or problem.footing.weight):
            raise ValueError(
                "simulation.mesh: the papers' uniform mesh takes neither overburden: soil nor weight: added"
            )
        if self.generator == "subdivision" and profile.is_buried:
            raise ValueError(
                "simulation.generator: subdivision draws no soil above the base (overburden: soil)"
            )
        if self.generator == "subdivision" and not (plain and first.correlation == Correlation()):
            raise ValueError("simulation.generator: subdivision draws one layer of markov soil under a strip")
        if self.mesh == "uniform" and not (
            plain and not problem.footing.free and not problem.serviceability and profile.water_table is None
        ):
            raise ValueError(
                "simulation.mesh: the papers' uniform mesh covers the collapse of a held strip on one layer, "
                "with no water table"
            )
        if self.mesh == "uniform" and self.solver == "collapse" and first.dilation_ratio < 1:
            raise ValueError(
                "soil.dilation_ratio: on the uniform mesh it needs simulation.solver: viscoplastic"
            )
        friction = first.friction
        highest = (
            friction.high if friction.kind == "bounded" else friction.mean * (1 + 3 * friction.variation)
        )
        if self.solver == "viscoplastic" and math.degrees(highest) > MOST_VISCOPLASTIC_PHI + 1e-9:
            raise ValueError(
                f"simulation.solver: viscoplastic needs soil.phi_max of at most {MOST_VISCOPLASTIC_PHI}, or "
                "mean_phi three standard deviations below that"
            )
        if self.mesh == "uniform" and not (
            math.isclose(rows, round(rows)) and round(rows) <= MOST_UNIFORM_ROWS
        ):
            raise ValueError(
                f"simulation.cell: the uniform mesh needs soil.depth to be a whole number of cells, at most "
                f"{MOST_UNIFORM_ROWS}, but it is {rows:g}"
            )

    def procedure_notes(self) -> list[str]:
        """For the report: each departure from the fast procedure."""
        notes = []
        if self.generator == "subdivision":
            notes.append("Fields come from Local Average Subdivision, whose covariance is approximate.")
        if self.mesh == "uniform":
            notes.append(
                "Each footing is rounded up to whole elements of a uniform mesh, whose error is not "
                "corrected. Both lower the failure probability, so the result is on the unsafe side."
            )
        if self.solver == "viscoplastic":
            flow = "φ" if self.dilation is None else f"{self.dilation:g}°, or φ where that is less"
            notes.append(
                "The viscoplastic solver pushes each footing down until its reaction levels out. "
                f"The dilation angle is {flow}."
            )
        return notes

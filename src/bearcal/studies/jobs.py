"""What a study asks the pipeline to compute."""

from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

UNSOLVED = "unsolved"  # the column that gives the cause, in a table that has rows left empty
BASE_MEGABYTES = 550  # Python, the libraries and the compiler, which any worker may come to hold

# Called for every new job, so that the pipeline can stop an oversized plan before it fills the memory.
on_new_job: ContextVar[Callable[[], None]] = ContextVar("on_new_job", default=lambda: None)


@dataclass(frozen=True)
class Stage:
    """A kind of job, run by the Snakemake rule `name`. Stages that share a rule differ in `task`.

    `name` and `task` are in the key, so they never change. `function` is not, and may move: it is
    "module:name", a pure function `(params, inputs) -> DataFrame`, where `inputs` lists the results of the
    job's `needs` in order. An edit to anything that its module imports reruns it in that checkout, so it
    should import only what it uses.

    `changes` gains a line whenever the same parameters come to give another result. It tells users why
    their stored jobs rerun. `from_format_1` turns the parameters in a stored file of format 1 into today's.
    """

    name: str
    function: str
    task: str = ""
    changes: tuple[str, ...] = ()
    from_format_1: Callable[[dict[str, Any]], Any] | None = None

    @property
    def identity(self) -> str:
        return f"{self.name}.{self.task}" if self.task else self.name

    @property
    def version(self) -> int:
        """Of the numerics."""
        return 1 + len(self.changes)


@dataclass(frozen=True, eq=False)
class Job:
    """One cached Parquet file. `params` holds exactly what the result depends on.

    It is the frozen dataclass that the stage's function is annotated to take, or else a mapping of JSON data.
    `solves`, `seconds` (on one core) and `megabytes` (the most that its process holds) are forecasts for the
    user and the scheduler, outside the key. If the last two take work to find, `forecast` gives them instead,
    and is called only for a study that has something to run.
    """

    stage: Stage
    params: Any
    needs: tuple["Job", ...] = ()
    solves: int = 0
    seconds: float = 1.0
    megabytes: float = BASE_MEGABYTES
    forecast: Callable[[], tuple[float, float]] | None = None

    def __post_init__(self) -> None:
        on_new_job.get()()


@dataclass(frozen=True)
class Plan:
    """The jobs whose results a study shows: `tables` are published, `exhibits` only feed its figures.

    An exhibit that fails is left out, so `present` must do without any of them.

    `keys` names the columns that identify a row of a table, for `bearcal compare`. For a table left out,
    they are its text columns and the grid axes that have no standard error.
    """

    tables: Mapping[str, Job]
    exhibits: Mapping[str, Job] = field(default_factory=dict)
    keys: Mapping[str, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Gathering:
    """The parameters of `gathering.gather`: the columns to sort by, and those to leave out."""

    order: tuple[str, ...]
    drop: tuple[str, ...] = ()

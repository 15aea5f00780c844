"""Richardson (1911) extrapolation to a vanishing element size."""

import math

# A slip line finds the weak soil within whatever is averaged. The load falls by this share of the standard
# deviation of ln strength that the average hides, on soil with beds and without: benchmarks/layered.py.
LOSS_PER_SCATTER = 0.2


def richardson_factor(
    change: float, unresolved: float, fine_unresolved: float, remaining: tuple[float, float]
) -> float:
    """What multiplies the `change` in ln load from one mesh to the next, to reach a mesh with no error.

    The part of it that the unresolved scatter explains shrinks as that scatter does, within the bounds of
    `remaining`. The rest leaves the first of those shares on the finer mesh, by the method's own order.
    """
    slow = min(max(fine_unresolved / (unresolved + 1e-12), remaining[0]), remaining[1])
    explicable = LOSS_PER_SCATTER * max(unresolved - fine_unresolved, 0.0)
    explained = min(explicable / (abs(change) + 1e-12), 1.0)
    return explained / (1 - slow) + (1 - explained) / (1 - remaining[0])


def extrapolated(
    coarse: float, fine: float, refinement: float = 2.0, unresolved: tuple[float, float] = (0.0, 0.0)
) -> float:
    """From a positive result on a mesh, and on one whose elements are `refinement` times smaller.

    Slip lines are smeared over an element, so a collapse load's error is of first order in its size. The
    scatter of Markov soil falls no more slowly than the root of that size.
    """
    change, remaining = math.log(fine / coarse), (1 / refinement, refinement**-0.5)
    return coarse * math.exp(richardson_factor(change, *unresolved, remaining) * change)

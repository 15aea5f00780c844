"""Every number that steers the estimator. The manual prints this record, with each one's meaning.

None is a user's setting. Most trade cost against precision, and leave the estimate's mean as it is.
"""

from typing import Annotated as Meaning


class Pilot:
    """The search for one design point"""

    rounds: Meaning[tuple[int, ...], "realisations in each round; the first is the mean soil"] = (
        1,
        4,
        4,
        8,
        12,
        12,
    )
    first_factor: Meaning[float, "the factor from which a search for one starts"] = 0.7
    factors: Meaning[tuple[float, float], "the range in which it stays"] = 0.002, 20.0
    longest_step: Meaning[float, "in ln factor"] = 0.8
    relaxation: Meaning[float, "weight of a round's gradient in the running mean"] = 0.6
    greatest_distance: Meaning[float, "of a design point from the mean, in standard deviations"] = 9.0
    retreat: Meaning[float, "share of its distance that is kept where no load can be carried"] = 0.7
    few: Meaning[int, "realisations that measure the effect of the size, or of the mesh"] = 4
    size_rounds: Meaning[tuple[int, ...], "rounds, from 0, that measure the effect of the size"] = 0, 3
    mesh_round: Meaning[int, "the round that measures the coarse mesh's error"] = 4
    whole_mesh_error: Meaning[float, "that error, over the change to the production mesh"] = 1.8
    difference: Meaning[float, "step of a finite difference in a normal score"] = 0.3
    curvature_rounds: Meaning[int, "last rounds whose gradients give the curvature"] = 2
    curvatures: Meaning[int, "directions of curvature from asymmetry, and as many from the rest"] = 2
    candidates: Meaning[int, "directions among which they are chosen"] = 6
    least_curvature: Meaning[float, "effect on ln p_f below which a direction is left out"] = 0.15


class Ways:
    """The search for other ways to fail"""

    beyond: Meaning[float, "the scattered sample lies this much further out than β"] = 2.0
    radii: Meaning[tuple[float, float], "the range in which β is taken for that"] = 2.0, 6.0
    approach: Meaning[tuple[float, ...], "shares of `beyond` at which a point is followed inwards"] = (
        1.0,
        0.7,
        0.4,
        0.2,
        0.2,
    )
    blends: Meaning[int, "random blends for each weakness and each line of load"] = 2
    blend_mean: Meaning[float, "mean weight of a weakness in a blend, whose deviation is 1"] = 0.5
    strongest: Meaning[float, "weight of a strong part in a blend, over the weakest part's"] = 0.3
    covered: Meaning[float, "a point this far short of a known limit state, in β, is covered by it"] = 0.3
    same: Meaning[float, "cosine above which two design points are one"] = 0.95
    nearly_same: Meaning[float, "cosine below which a search is taken to have left its start"] = 0.9
    least_rounds: Meaning[int, "of a further search, before it ends as the same or too unlikely"] = 3
    far_worse: Meaning[float, "a design point this much lower in β has the factor sought again"] = 0.3
    restarts: Meaning[int, "the most times that happens"] = 3
    least_likelihood: Meaning[float, "of a design point that is sampled, over the likeliest one's"] = 1e-3
    least_weight: Meaning[float, "of one in the mixture, over the likeliest one's"] = 0.15


class Draws:
    """Importance sampling"""

    defensive_share: Meaning[float, "of the draws that keep the full scatter towards the design point"] = 0.2
    narrowing: Meaning[float, "the others' deviation, over that of the failures"] = 1.3
    narrowest: Meaning[float, "the least such deviation"] = 0.3
    shortfall: Meaning[float, "of the shift from the design point, in those deviations"] = 0.3
    widening: Meaning[float, "deviation along a curvature, over that of the failures"] = 1.1
    widest: Meaning[float, "the greatest such deviation"] = 2.5
    trial: Meaning[int, "realisations that test the pilot's factor, and are then discarded"] = 16
    trials: Meaning[int, "the most such tests"] = 4
    window: Meaning[float, "in ln factor: a test that points further away moves the factor"] = 0.08
    rows_for_each_term: Meaning[int, "realisations for each term of the control variate"] = 10
    least_fit_weight: Meaning[float, "of a realisation in its fit, over the mean weight"] = 0.05
    outlier: Meaning[float, "the fit clips a margin this many half-ranges (20 to 80 %) below the median"] = (
        8.0
    )
    most_control: Meaning[float, "standard errors by which it may move the estimate, or else is dropped"] = (
        6.0
    )
    nodes: Meaning[int, "of the Gauss-Hermite rule for its mean, along each coordinate"] = 12


class Levels:
    """The meshes, and the size of the sample"""

    chunks: Meaning[tuple[int, ...], "realisations in all after each chunk; later ones add the last"] = (
        50,
        200,
        500,
    )
    least_to_stop: Meaning[int, "realisations before `target_se` may end a sample"] = 100
    stopping_margin: Meaning[float, "on the variance, when the next chunk is sized"] = 1.1
    choices: Meaning[int, "sizes that are tried for it on each level"] = 16
    first_solves: Meaning[tuple[int, int], "of the first chunk, on the production and the fine mesh"] = 16, 4
    at_once: Meaning[int, "finer solves come in multiples of this"] = 4
    greatest_share: Meaning[float, "of the realisations that a finer level takes"] = 0.5
    even_inclusion: Meaning[float, "share of a realisation's chance of that which ignores its influence"] = (
        0.15
    )
    least_bandwidth: Meaning[float, "in ln R, of the kernel that measures influence"] = 0.08
    least_weight: Meaning[float, "of a finer solve in a mean, over the mean weight"] = 0.05
    carried_over: Meaning[float, "slope of the second change of level on the first"] = 0.35
    usual_scatter: Meaning[float, "of the first change, over the unresolved scatter"] = 0.2
    prior_solves: Meaning[int, "weight, in solves, of a scatter that is expected"] = 6
    stratum_solves: Meaning[
        int, "weight, in solves, of the mean change of all in that of one way to fail"
    ] = 1
    greatest_change: Meaning[float, "in ln R, that counts from one level to the next"] = 1.0
    passes: Meaning[int, "of the influences and the correction, which depend on each other"] = 3
    extrapolation_error: Meaning[float, "error of the extrapolation beyond the fine mesh, over its size"] = (
        1 / 3
    )
    probes: Meaning[int, "realisations that are solved again in a larger domain"] = 4


class Factor:
    """From a sample to a factor"""

    size_step: Meaning[float, "in ln factor or ln size, over which their effect on R is measured"] = 0.1
    oversized: Meaning[int, "one realisation in this many is solved again for that"] = 20
    least_elasticity: Meaning[float, "−∂ ln R / ∂ ln factor that a step assumes"] = 0.3
    greatest_extrapolation: Meaning[float, "in ln factor, from that of the sample"] = 0.7
    most_unattainable: Meaning[
        float, "share of p_f that no size removes, beyond which there is no factor"
    ] = 0.5
    least_slope: Meaning[float, "−∂ ln p_f / ∂ ln R that `target_se` assumes for a probability"] = 3.0


class WorstCase:
    """The worst θ"""

    length: Meaning[float, "in ln θ, of the Gaussian process that is fitted"] = 1.5
    neighbours: Meaning[int, "estimates that it takes at least"] = 7
    brackets: Meaning[
        tuple[int, ...], "rungs from the worst θ that show the factor rising; three double θ"
    ] = (3, 2, 4, 5)
    interpolation: Meaning[float, "share of `target_se` beyond which a further θ is sampled"] = 0.5
    least_part: Meaning[float, "share of the variance for which a θ gets more solves"] = 0.02


class Reuse:
    """One sample for many design situations"""

    indices: Meaning[tuple[float, ...], "values of β at which its design points are sought"] = 1.0, 3.3, 5.6
    weights: Meaning[tuple[float, ...], "of each in the mixture"] = 0.3, 0.45, 0.25
    load_variation: Meaning[float, "of the load for which they are sought"] = 0.1
    size_step: Meaning[float, "in ln size, to the smaller and the larger footing on each soil"] = 0.45
    same_way: Meaning[float, "cosine above which two design points share a mesh correction"] = 0.8
    finer_shares: Meaning[tuple[float, float], "of it, on the production and the fine mesh"] = 0.12, 0.024
    least_effective: Meaning[float, "realisations behind a β that counts as within the sample's range"] = 10


class Optimum:
    """The factors of a whole code"""

    shortfall: Meaning[float, "in β, that sets the asymmetric objective's scale"] = 0.23
    starts: Meaning[tuple[float, ...], "shares of the bounds at which the search may start"] = 0.2, 0.5, 0.85
    difference: Meaning[float, "step of a finite difference in ln factor"] = 0.01
    radius: Meaning[float, "first limit on a step, in ln factor"] = 0.5
    tolerance: Meaning[float, "step that ends the search"] = 1e-3
    steps: Meaning[int, "the most that it takes"] = 30
    penalty: Meaning[float, "on each unit of β below the floor, beside ln(1 + objective)"] = 100.0
    least_effect: Meaning[float, "on β, for a unit of ln factor, that tells factors apart"] = 0.05
    replicates: Meaning[int, "searches with the sampling noise added, which give a factor's error"] = 64


RECORD = Pilot, Ways, Draws, Levels, Factor, WorstCase, Reuse, Optimum

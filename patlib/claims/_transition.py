"""Section III B: where the stationary state has one peak and where it has two."""

import numpy as np

import patlib as pat
from patlib.claims.claim import Finding, change, claim, close, final, listed

_CHAPTER = "consensus-or-polarisation"


def _misread(mu: float, threshold: float = 0.55) -> tuple[int, int]:
    """How many states of a map a threshold of BC misreads, and how many there are."""
    diagram = pat.phase_diagram(range(2, 31), np.linspace(0, 10, 21), mu)
    wrong = (diagram.bimodality > threshold) != (diagram.n_peaks > 1)
    return int(wrong.sum()), wrong.size


@claim("III B, Fig. 3", _CHAPTER, "gallery")
def figure_3() -> Finding:
    r"""For $M$ = 5 to 30 and $\alpha$ = 3 to 10 there are states with one peak and with two, both
    at $\mu = 0.5$ and at $\mu = 0.8$.
    """
    peaks = [pat.phase_diagram([5, 10, 20, 30], [3, 5, 10], mu).n_peaks for mu in (0.5, 0.8)]
    even, lopsided = (int((count == 2).sum()) for count in peaks)
    text = (
        rf"Of twelve panels, {even} have two peaks at $\mu = 0.5$, and {lopsided} at $\mu = 0.8$."
    )
    return text, all(set(count.flat) == {1, 2} for count in peaks)


@claim("III A; Fig. 4", _CHAPTER, "differs-two-definitions")
def one_transition(printed: float = 0.55) -> Finding:
    """As a rule of thumb, BC above 0.55 tells two peaks from one."""
    wrong, total = _misread(0.5, printed)
    text = (
        rf"At $\mu = 0.5$ it is right for {total - wrong} of {total} states, with $M$ = 2 to 30 "
        r"and $\alpha$ = 0 to 10. We ask for 19 in 20."
    )
    return text, wrong <= total / 20


@claim("III A; Fig. 4", _CHAPTER, "differs-skewed-states")
def skewed_states(mu: float = 0.8) -> Finding:
    """The rule of thumb can fail, mostly for distributions that are not symmetric."""
    (even, total), (skewed, _) = _misread(0.5), _misread(mu)
    text = rf"Of {total} states it misreads {even} at $\mu = 0.5$, and {skewed} at $\mu = {mu}$."
    return text, skewed > even


@claim("III B; V", "without-homophily", "free-one-peak")
def no_homophily_one_peak() -> Finding:
    r"""At $\alpha = 0$ the final state has one peak, for any $M$."""
    peaks = [len(final(M, 0, mu).peaks) for M in range(1, 31) for mu in (0.1, 0.5, 0.8)]
    text = f"One peak in {peaks.count(1)} of {len(peaks)} cases: $M$ = 1 to 30, with three means."
    return text, set(peaks) == {1}


@claim("III B", _CHAPTER, "threshold-rises")
def critical_number_of_arguments() -> Finding:
    r"""For $\alpha > 0$ the final state has two peaks below a critical $M$, and one above it."""
    sizes = np.arange(2, 31)
    polarised = pat.phase_diagram(sizes, [1, 3, 5]).n_peaks > 1
    last = [sizes[column].max(initial=0) for column in polarised.T]
    text = rf"At $\alpha$ = 1, 3, 5 there are two peaks up to $M$ = {listed(last)}."
    return text, 0 < min(last) <= max(last) < sizes[-1] and np.array_equal(
        polarised, sizes[:, None] <= last
    )


@claim("III B", _CHAPTER, "the-stationary-state-of-a-mean")
def trivial_states(ends: tuple[int, int] = (0, 5)) -> Finding:
    """Everyone against, or everyone for, is a stationary state."""
    pairs = [(change(np.eye(6)[end], alpha), 0) for end in ends for alpha in (0, 3)]
    return close("Neither changes", pairs)

"""The crowd repeats the model in JavaScript, so its statistics are held to patlib's."""

import itertools

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

import patlib as pat
from patlib.widgets import _assets
from tests.widgets.reading import choose
from tests.widgets.using import crowd_state

RULE = _assets.script("crowd-rule", "random")
WRONG = {
    "may meet itself": ("(k + 1 + Math.floor(random() * (n - 1))) % n", "Math.floor(random() * n)"),
    "reads the crowd as it changes": ("const j = before[", "const j = after["),
    "homophily off by one": ("gap / M", "gap / (M + 1)"),
    "drops the wrong kind": ("(random() < i / M)", "(random() < j / M)"),
}
ONE_STEP = """const random = generator(1), h = homophily(M, alpha), tally = {};
for (let k = 0; k < 100000; k++) {
  const key = stepCrowd(Uint8Array.from(agents), M, h, random).join();
  tally[key] = (tally[key] ?? 0) + 1;
}
return tally;"""
RUNS = """const random = generator(2), h = homophily(M, alpha);
return Array.from({length: 1000}, () => {
  let agents = newCrowd(n, M, mu, random);
  for (let t = 0; t < steps; t++) agents = stepCrowd(agents, M, h, random);
  return Array.from({length: M + 1}, (_, i) => agents.filter(j => j === i).length / n);
});"""


@pytest.fixture
def run(show):
    page = show("<!doctype html>").page
    return lambda rule, code, **given: page.evaluate(
        f"({{{', '.join(given)}}}) => {{ {rule}\n{code} }}", given
    )


def one_step_p_value(run, rule, agents=(1, 2, 4), M=4, alpha=1.5):
    """Compare the joint outcome of a step with the exact law that the model's tables give."""
    model, laws = pat.Model(M, alpha), []
    for k, i in enumerate(agents):
        others = np.delete(agents, k)
        up, down = model.up[i, others].mean(), model.down[i, others].mean()
        laws.append({j: p for j, p in {i - 1: down, i: 1 - up - down, i + 1: up}.items() if p})
    tally = run(rule, ONE_STEP, agents=list(agents), M=M, alpha=alpha)
    outcomes = list(itertools.product(*laws))
    seen = np.array([tally.pop(",".join(map(str, outcome)), 0) for outcome in outcomes])
    exact = np.array([np.prod([law[j] for law, j in zip(laws, o, strict=True)]) for o in outcomes])
    return 0 if tally else stats.chisquare(seen, seen.sum() * exact).pvalue


def test_one_step_has_the_exact_law(run):
    assert one_step_p_value(run, RULE) > 1e-3
    assert one_step_p_value(run, RULE, agents=(0, 3, 3), M=3, alpha=0) > 1e-3


def test_a_wrong_rule_is_caught(run):
    for name, (right, wrong) in WRONG.items():
        assert RULE.count(right) == 1, name
        assert one_step_p_value(run, RULE.replace(right, wrong)) < 1e-9, name


@pytest.mark.parametrize(("M", "alpha", "mu"), [(5, 3, 0.5), (5, 1, 0.8), (12, 5, 0.5)])
def test_whole_runs_agree_with_patlibs(run, M, alpha, mu):
    options = {"n": 200, "steps": 50, "mu": mu}
    ours = pat.ensemble(pat.Model(M, alpha), replicas=2000, seed=1, **options).p[:, -1]

    def p_value(rule):
        theirs = run(rule, RUNS, M=M, alpha=alpha, **options)
        return (M + 1) * stats.ttest_ind(theirs, ours, equal_var=False).pvalue.min()

    assert p_value(RULE) > 1e-3
    assert p_value(RULE.replace(*WRONG["homophily off by one"])) < 1e-4


def steps(root, count):
    root.get_by_role("button", name="Step").evaluate(
        "(step, count) => { for (let k = 0; k < count; k++) step.click() }", count
    )


def test_pause_holds_alpha_keeps_the_crowd_and_m_draws_a_new_one(show):
    root = show(pat.widgets.Crowd(seed=1))
    root.get_by_role("button", name="Play").click()
    expect(root.locator(".pat-readout strong").first).not_to_have_text("0")
    root.get_by_role("button", name="Pause").click()
    t, state = crowd_state(root)
    root.page.wait_for_timeout(300)
    choose(root, "alpha", 0)
    assert crowd_state(root)[0] == t
    np.testing.assert_array_equal(crowd_state(root)[1].p, state.p)
    choose(root, "M", 1)
    assert (crowd_state(root)[0], crowd_state(root)[1].M) == (0, 2)


def test_the_slider_for_alpha_sets_the_rule(show):
    root = show(pat.widgets.Crowd(alpha=0, n=2000, seed=1))
    steps(root, 30)
    assert crowd_state(root)[1].bimodality < 0.42
    choose(root, "alpha", 12)
    steps(root, 100)
    assert crowd_state(root)[1].bimodality == pytest.approx(0.72, abs=0.04)


def test_the_dots_gather_above_their_bars(show):
    root = show(pat.widgets.Crowd(mu=0.7, seed=1), reduced_motion="reduce")
    steps(root, 20)
    paint = """canvas => colours => {
      const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return colours.map(rgb => data.filter((alpha, k) => k % 4 === 3 && alpha > 127 &&
        rgb.every((c, n) => Math.abs(data[k - 3 + n] - c) < 5)).length);
    }"""
    colours = [list(bytes.fromhex(pat.colours.opinion(i / 5)[1:])) for i in range(6)]
    root.page.evaluate("() => new Promise(requestAnimationFrame)")
    area = root.locator("canvas").evaluate(f"(canvas, c) => ({paint})(canvas)(c)", colours)
    np.testing.assert_allclose(np.divide(area, sum(area)), crowd_state(root)[1].p, atol=0.004)


def test_a_frozen_crowd_stops_and_says_so(show):
    root = show(pat.widgets.Crowd(M=2, n=10, seed=1))
    choose(root, "speed", 6)
    root.get_by_role("button", name="Play").click()
    expect(root).to_contain_text("Frozen")
    expect(root.get_by_role("button", name="Play")).to_be_visible()
    assert crowd_state(root)[1].p[1] == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"M": 2.5}, "M must be a whole"),
        ({"M": 300}, "limit of 100; for more, use patlib.simulate"),
        ({"n": 1}, "n must be a whole number of at least 2"),
        ({"n": 1e6}, "limit of 5,000"),
        ({"alpha": -1}, "alpha must be"),
        ({"mu": 50}, "mu=0.5"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_input_says_what_to_change(options, message):
    with pytest.raises(ValueError, match=message):
        pat.widgets.Crowd(**options)

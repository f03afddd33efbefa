// pat.widgets.Crowd.
import { ChartView } from "./chart.js";
import { button, control, controlPanel, readoutRow, showReadouts } from "./controls.js";
import { homophily, isFrozen, newCrowd, statistics, stepCrowd } from "./crowd-rule.js";
import { html } from "./dom.js";
import { fixed } from "./numbers.js";
import { palette } from "./palette.js";
import { player } from "./player.js";
import { generator } from "./random.js";
import { ceilingFor, sharesOf, sharesPanel } from "./shares.js";
import { Swarm } from "./swarm.js";

export function render(root, data) {
  const random = generator(data.seed);
  const now = Object.fromEntries(
    data.controls.map(({ name, values, start }) => [name, values[start]]),
  );
  let agents, t, ceiling;
  let owed = 0;

  const swarm = new Swarm();
  const bars = new ChartView({
    height: (width) => (width < 500 ? 140 : 160),
    drawn(box) {
      poles.style.margin = `0 ${box.width - box.right}px 0 ${box.left}px`;
      swarm.fit(box, now.n, now.M, ceiling);
      swarm.show(agents);
    },
  });
  const [against, , inFavour] = palette.opinion;
  const poles = html(
    "div",
    { class: "pat-poles" },
    html("span", { style: { "--pat-pole": against } }, "against"),
    html("span", {}, "undecided"),
    html("span", { style: { "--pat-pole": inFavour } }, "for"),
  );
  const readouts = readoutRow(false);
  const status = html("p", { class: "pat-note", role: "status" });
  const frozen = () => isFrozen(agents, now.M, homophily(now.M, now.alpha));

  function show() {
    const p = sharesOf(agents, now.M);
    const { mean, bimodality } = statistics(p);
    ceiling = Math.max(ceiling, ceilingFor(Math.max(...p)));
    bars.show(sharesPanel(p, ceiling, "share"));
    showReadouts(readouts, [
      ["t", fixed(t, 0)],
      ["mean", fixed(mean, 2)],
      ["BC", fixed(bimodality, 2)],
    ]);
    status.textContent = frozen() ? "Frozen: nobody can change any more." : "";
  }

  function reset() {
    agents = newCrowd(now.n, now.M, data.mu, random);
    [t, ceiling] = [0, ceilingFor(0.85 / Math.sqrt(now.M))];
    show();
  }

  function advance(steps) {
    const h = homophily(now.M, now.alpha);
    for (; steps > 0 && !isFrozen(agents, now.M, h); steps--, t++) {
      agents = stepCrowd(agents, now.M, h, random);
    }
    if (frozen()) play.pause();
    show();
  }

  function tick(seconds) {
    owed += seconds * now.speed;
    if (owed >= 1) advance(Math.floor(owed));
    owed %= 1;
  }

  const play = player(root, tick, () => {
    if (frozen()) reset();
    owed = 1;
  });
  const step = button("step", "Step", () => {
    play.pause();
    advance(1);
  });
  const sliders = data.controls.map((spec) =>
    control(spec, (index) => {
      now[spec.name] = spec.values[index];
      if (spec.name === "M" || spec.name === "n") reset();
      else show();
    }),
  );
  root.append(
    controlPanel(sliders),
    html(
      "div",
      { class: "pat-bar" },
      play.element,
      step,
      button("reset", "Reset", reset),
      readouts,
    ),
    poles,
    html("div", { class: "pat-swarm" }, swarm.element),
    bars.element,
    status,
  );
  reset();
}

// The bar chart of a distribution.
import { range } from "./dom.js";
import { opinionColour } from "./palette.js";

export function sharesOf(agents, M) {
  const counts = new Array(M + 1).fill(0);
  for (const i of agents) counts[i] += 1;
  return counts.map((count) => count / agents.length);
}

// The lowest of a few round heights that holds the tallest bar.
export const ceilingFor = (tallest) => [0.2, 0.4, 0.6, 1].find((top) => top >= tallest) ?? 1;

export function sharesPanel(p, ceiling, label = "share of agents") {
  const x = range(p.length);
  const color = x.map((i) => opinionColour(i / (p.length - 1)));
  return {
    x: { label: "positive arguments, i", lim: [-0.5, p.length - 0.5], whole: true },
    y: { label, lim: [0, ceiling] },
    marks: [{ kind: "bars", x, y: p, color, width: 0.85, offset: 0 }],
  };
}

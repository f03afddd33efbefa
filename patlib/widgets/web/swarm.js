// Agents as dots that glide to the column of their state.
import { clamp, html, paintOn, prefersStillness, range } from "./dom.js";
import { opinionColour } from "./palette.js";

const GLIDE = 0.11; // Seconds for a dot to cover most of its way.

// Seats on a staggered lattice, so that dots in a column do not cover each other if they fit.
function seats(n, width, height) {
  const columns = clamp(Math.round(Math.sqrt((n * width) / height)), 1, n);
  const rows = Math.ceil(n / columns);
  const radius = clamp(0.52 * Math.sqrt((width * height) / n), n > 500 ? 1.6 : 2.4, 7);
  const wobble = (k, irrational) => ((k * irrational) % 1) - 0.5;
  const places = range(n).map((k) => {
    const row = Math.floor(k / columns);
    const across = ((k % columns) + 0.25 + 0.5 * (row % 2) + 0.3 * wobble(k, 0.7549)) / columns;
    const down = (row + 0.5 + 0.4 * wobble(k, 0.5698)) / rows;
    return [(across - 0.5) * Math.max(width - radius, 0), radius + down * (height - 2 * radius)];
  });
  return { places, radius };
}

export class Swarm {
  element = html("canvas", { role: "img", "aria-label": "The agents, as dots above their bars" });

  // `box` is that of the bar chart below, whose columns the dots share.
  fit(box, n, M) {
    const key = [box.left, box.width, n, M].join();
    if (key === this.key) return;
    Object.assign(this, { key, box, M, height: clamp(0.33 * box.width, 170, 220) });
    Object.assign(this, seats(n, 0.8 * (box.x(1) - box.x(0)), this.height));
    this.context = paintOn(this.element, box.width, this.height);
    this.shades = range(65).map((k) => opinionColour(k / 64));
    this.shown = undefined;
  }

  show(agents) {
    this.agents = agents;
    if (!this.context) return;
    if (!this.shown || prefersStillness()) this.shown = Float32Array.from(agents);
    if (this.frame) return;
    this.last = performance.now();
    this.glide();
  }

  glide() {
    const { agents, shown, context, box } = this;
    const now = performance.now();
    const pull = 1 - Math.exp((this.last - now) / 1000 / GLIDE);
    let moving = false;
    this.last = now;
    context.clearRect(0, 0, box.width, this.height);
    agents.forEach((i, k) => {
      shown[k] = Math.abs(i - shown[k]) < 0.004 ? i : shown[k] + pull * (i - shown[k]);
      moving ||= shown[k] !== i;
      context.fillStyle = this.shades[Math.round((64 * shown[k]) / this.M)];
      context.beginPath();
      context.arc(box.x(shown[k]) + this.places[k][0], this.places[k][1], this.radius, 0, 7);
      context.fill();
    });
    this.frame = moving && requestAnimationFrame(() => this.glide());
  }
}

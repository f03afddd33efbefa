// Lay out and draw a chart's axes and colour bar.
import { clamp, range, svg } from "./dom.js";
import { ticksOf } from "./numbers.js";
import { heatColour } from "./palette.js";

export const LETTER = 6.9; // The usual width of one character of a tick label, in pixels.
const DIGIT = 7.8; // A digit in the widest of the fonts that a system may choose.

const widest = (ticks) => LETTER * Math.max(0, ...ticks.map(({ text }) => text.length));

// Maps a place on an axis to a pixel; `invert` maps back.
function scale([low, high], from, to) {
  const map = (at) => clamp(from + ((at - low) / (high - low)) * (to - from), -1e6, 1e6);
  map.invert = (pixel) => low + ((pixel - from) / (to - from)) * (high - low);
  return map;
}

// As many ticks as leave room between their labels.
function spacedTicks(axis, length) {
  for (let most = Math.min(11, length / 30); ; most -= 1) {
    const ticks = ticksOf(axis, most);
    const gaps = ticks.slice(1).map(({ at }, k) => at - ticks[k].at);
    const room = (Math.min(...gaps) * length) / (axis.lim[1] - axis.lim[0]);
    if (axis.names) {
      const letters = Math.max(1, Math.floor(room / LETTER));
      const cut = (text) => (text.length > letters ? `${text.slice(0, letters - 1)}…` : text);
      return ticks.map(({ at, text }) => ({ at, text: cut(text) }));
    }
    if (most <= 2 || room >= widest(ticks) + 18) return ticks;
  }
}

// `least` is the left margin so far: it does not shrink, so the plot does not jump.
export function layOut(panel, width, height, least = 0) {
  const top = 10;
  const bottom = height - (panel.x.label ? 42 : 24);
  const yTicks = ticksOf(panel.y, Math.min((bottom - top) / 27, 8));
  const zTicks = panel.z ? ticksOf(panel.z, (bottom - top) / 40) : [];
  const left = Math.max(least, Math.max(widest(yTicks), 3 * LETTER) + (panel.y.label ? 30 : 12));
  const right = width - (panel.z ? 28 + widest(zTicks) + (panel.z.label ? 20 : 0) : 14);
  const x = scale(panel.x.lim, left, right);
  const y = scale(panel.y.lim, bottom, top);
  const xTicks = spacedTicks(panel.x, right - left);
  return { width, height, left, right, top, bottom, x, y, xTicks, yTicks, zTicks };
}

// A label too long for its axis is set smaller.
function axisLabel(text, x, y, room, upright) {
  const size = clamp(room / (0.54 * text.length), 8, 13);
  const transform = `translate(${x} ${y}) rotate(${upright ? -90 : 0})`;
  return text && svg("text", { class: "pat-label", transform, "font-size": size }, text);
}

function colourBar(axis, { width, height, right, top, bottom, zTicks }) {
  const z = scale(axis.lim, bottom, top);
  const step = (bottom - top) / 64;
  const bands = range(64).map((k) => {
    const y = bottom - (k + 1) * step;
    return svg("rect", {
      x: right + 10,
      y,
      width: 10,
      height: step + (k > 0),
      fill: heatColour((k + 0.5) / 64),
    });
  });
  const ticks = zTicks.map(({ at, text }) =>
    svg("text", { class: "pat-tick-z", x: right + 25, y: z(at), dy: "0.35em" }, text),
  );
  return svg(
    "g",
    {},
    bands,
    ticks,
    axisLabel(axis.label, width - 5, (top + bottom) / 2, height - 40, true),
  );
}

export function drawAxes(panel, box) {
  const { width, height, left, right, top, bottom, x, y } = box;
  const across = box.xTicks.map(({ at }) => `M${x(at)} ${bottom}v4`).join("");
  const up = box.yTicks.map(({ at }) => `M${left} ${y(at)}h-4`).join("");
  const grid = box.yTicks.map(({ at }) => `M${left} ${y(at)}H${right}`).join("");
  const xLabels = box.xTicks.map(({ at, text }) => {
    const dx = Math.min(0, width - x(at) - (DIGIT * text.length) / 2);
    return svg("text", { class: "pat-tick-x", x: x(at), y: bottom + 17, dx }, text);
  });
  const yLabels = box.yTicks.map(({ at, text }) =>
    svg("text", { class: "pat-tick-y", x: left - 7, y: y(at), dy: "0.35em" }, text),
  );
  return svg(
    "g",
    {},
    !panel.z && svg("path", { class: "pat-grid", d: grid }),
    svg("path", { class: "pat-axis", d: `M${left} ${top}V${bottom}H${right}${across}${up}` }),
    xLabels,
    yLabels,
    axisLabel(panel.x.label, (left + right) / 2, height - 6, right - left + 20, false),
    axisLabel(panel.y.label, 12, (top + bottom) / 2, bottom + top, true),
    panel.z && colourBar(panel.z, box),
  );
}

// Draw the layers of a chart, and their keys in the legend.
import { LETTER } from "./axes.js";
import { html, paintOn, range, svg } from "./dom.js";
import { gradient, heatColour, palette, themed } from "./palette.js";

const WHITE = "#ffffff"; // Only for curves over a heat map. Its key is drawn in ink.

const colourAt = ({ color }, k) => themed(Array.isArray(color) ? color[k] : color);
export const present = ({ x, y }) => range(x.length).filter((k) => !Number.isNaN(x[k] + y[k]));

function barsMark(mark, { x, y, bottom }, panel) {
  const base = panel.y.log ? bottom : y(0);
  return present(mark).map((k) => {
    const left = x(mark.x[k] + mark.offset - mark.width / 2);
    const width = Math.max(x(mark.x[k] + mark.offset + mark.width / 2) - left, 0.5);
    const top = y(mark.y[k]);
    const style = { fill: colourAt(mark, k) };
    return svg("rect", {
      x: left,
      width,
      y: Math.min(top, base),
      height: Math.abs(top - base),
      style,
    });
  });
}

function lineMark(mark, { x, y }, panel) {
  // "h0" leaves a dot where a value stands alone between two gaps.
  const d = present(mark)
    .map((k, n, kept) => {
      const point = `${x(mark.x[k]).toFixed(2)} ${y(mark.y[k]).toFixed(2)}`;
      return kept[n - 1] === k - 1 ? `L${point}` : `M${point}h0`;
    })
    .join("");
  const shape = { d, "stroke-dasharray": mark.dashed && "6 5" };
  const style = { stroke: colourAt(mark) };
  const bars = panel.marks.find(({ kind }) => kind === "bars");
  // A line that gives one value for each of a few bars shows those values as dots.
  const dotted = bars && mark.x.length <= 13 && String(mark.x) === String(bars.x);
  return [
    (panel.z || bars) &&
      svg("path", { class: mark.color === WHITE ? "pat-shade" : "pat-halo", ...shape }),
    svg("path", { class: "pat-curve", ...shape, style }),
    dotted && svg("path", { class: "pat-knots", d: d.replace(/L([^LM]*)/g, "M$1h0"), style }),
  ];
}

function pointsMark(mark, { x, y, left, right, bottom }) {
  const r = mark.x.length > 150 ? 2 : mark.x.length * 14 > right - left ? 2.8 : 3.8;
  return present(mark).flatMap((k) => {
    const [cx, colour] = [x(mark.x[k]), colourAt(mark, k)];
    const dot = svg("circle", { cx, cy: y(mark.y[k]), r, style: { fill: colour } });
    if (!mark.high || Number.isNaN(mark.high[k])) return [dot];
    const y1 = Number.isNaN(mark.low[k]) ? bottom : y(mark.low[k]);
    return [
      svg("line", { x1: cx, x2: cx, y1, y2: y(mark.high[k]), style: { stroke: colour } }),
      dot,
    ];
  });
}

// Labels of upright lines step down the plot, so that neighbours do not collide.
function vlineMark(mark, { x, left, right, top, bottom }, panel) {
  const at = x(mark.x[0]);
  if (!(at >= left - 0.5 && at <= right + 0.5)) return [];
  const row = panel.marks.filter(({ kind, label }) => kind === "vline" && label).indexOf(mark);
  const flip = at + 8 + LETTER * (mark.label ?? "").length > right && at - left > right - at;
  const place = {
    x: at + (flip ? -5 : 5),
    y: top + 11 + 15 * row,
    "text-anchor": flip ? "end" : "start",
  };
  return [
    svg("line", { x1: at, x2: at, y1: top, y2: bottom }),
    mark.label && svg("text", place, mark.label),
  ];
}

function hlineMark(mark, { y, left, right, top, bottom }, panel) {
  const at = y(mark.y[0]);
  if (!(at >= top - 0.5 && at <= bottom + 0.5)) return [];
  const earlier = panel.marks.slice(0, panel.marks.indexOf(mark));
  const crowded = earlier.some(
    (other) => other.kind === "hline" && Math.abs(y(other.y[0]) - at) < 16,
  );
  const side = crowded ? { x: left + 6 } : { x: right - 3, "text-anchor": "end" };
  const place = { ...side, y: at + (at < top + 16 ? 14 : -5) };
  return [
    svg("line", { x1: left, x2: right, y1: at, y2: at }),
    mark.label && svg("text", place, mark.label),
  ];
}

const DRAW = {
  bars: barsMark,
  line: lineMark,
  points: pointsMark,
  vline: vlineMark,
  hline: hlineMark,
};

// A nested svg clips without the id that a clipPath would need. Dots may overhang the edge.
export function drawMark(mark, box, panel) {
  const spare = { points: 5, line: 3 }[mark.kind] ?? 0;
  const [x, y] = [box.left - spare, box.top - spare];
  const [width, height] = [box.right + spare - x, box.bottom + spare - y];
  const clip = { x, y, width, height, viewBox: `${x} ${y} ${width} ${height}` };
  return svg(
    "svg",
    { class: `pat-mark pat-${mark.kind}`, ...clip },
    DRAW[mark.kind]?.(mark, box, panel) ?? [],
  );
}

export function paintCells(canvas, mark, [low, high], { x, y, left, right, top, bottom }) {
  const context = paintOn(canvas, right - left, bottom - top);
  Object.assign(canvas.style, { left: `${left}px`, top: `${top}px` });
  const density = context.getTransform().a;
  context.resetTransform();
  const columns = mark.xedges.map((edge) => Math.round((x(edge) - left) * density));
  const rows = mark.yedges.map((edge) => Math.round((y(edge) - top) * density));
  const shades = range(256).map((k) => heatColour(k / 255));
  mark.z.forEach((value, k) => {
    const [row, column] = [Math.floor(k / mark.x.length), k % mark.x.length];
    if (Number.isNaN(value)) return;
    context.fillStyle =
      shades[Math.max(0, Math.min(255, Math.round((255 * (value - low)) / (high - low))))];
    const [width, height] = [columns[column + 1] - columns[column], rows[row] - rows[row + 1]];
    context.fillRect(columns[column], rows[row + 1], width, height);
  });
}

export function legendOf({ marks }) {
  const named = marks.filter(({ label, color }) => label && color);
  const keys = new Map(named.map(({ label }) => [label, []]));
  for (const mark of named) {
    const colours = [mark.color]
      .flat()
      .map((colour) => themed(colour === WHITE ? palette.ink : colour));
    const background = gradient(colours.length > 1 ? colours : [colours[0], colours[0]]);
    const look = `pat-key-${mark.dashed ? "dashed" : mark.kind}`;
    keys.get(mark.label).push(html("span", { class: look, style: { background } }));
  }
  return [...keys].map(([label, swatches]) =>
    html("span", { class: "pat-entry" }, html("span", { class: "pat-key" }, swatches), label),
  );
}

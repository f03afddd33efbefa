// Find the value under the pointer.
import { present } from "./marks.js";
import { brief } from "./numbers.js";

const REACH = 28; // How near the pointer must come to a curve or dot, in pixels.

const written = (axis, at) => axis.names?.[at] ?? brief(axis.log ? 10 ** at : at);

// The index of the cell that holds `at`, or of the nearest.
export function cellAt(edges, at) {
  const k = edges.findIndex((edge, n) => n > 0 && at < edge);
  return (k < 0 ? edges.length - 1 : k) - 1;
}

function probeCells(panel, box, px, py) {
  const cells = panel.marks.find(({ kind }) => kind === "heatmap");
  const column = cellAt(cells.xedges, box.x.invert(px));
  const row = cellAt(cells.yedges, box.y.invert(py));
  const [x, y, z] = [cells.x[column], cells.y[row], cells.z[row * cells.x.length + column]];
  return { x, y, text: `${panel.z.label || "value"} ${brief(z)} at ` };
}

// Returns { px, py, text } for the nearest value, if there is one.
export function probe(panel, box, px, py) {
  const inside = (a, b) =>
    a > box.left - 6 && a < box.right + 6 && b > box.top - 6 && b < box.bottom + 6;
  if (!inside(px, py)) return undefined;
  let best = panel.z && probeCells(panel, box, px, py);
  let nearest = panel.z ? 6 : REACH;
  for (const mark of panel.marks.filter(({ color }) => color)) {
    for (const k of present(mark)) {
      const [x, y, offset] = [mark.x[k], mark.y[k], mark.offset ?? 0];
      let distance = Math.hypot(box.x(x + offset) - px, box.y(y) - py);
      if (mark.kind === "bars" && Math.abs(box.x.invert(px) - x - offset) < mark.width / 2) {
        distance = Math.min(distance, REACH / 2);
      }
      if (distance < nearest && inside(box.x(x), box.y(y))) {
        [nearest, best] = [distance, { x, y, offset, text: mark.label ? `${mark.label}: ` : "" }];
      }
    }
  }
  if (!best) return undefined;
  const text = `${best.text}(${written(panel.x, best.x)}; ${written(panel.y, best.y)})`;
  return { px: box.x(best.x + (best.offset ?? 0)), py: box.y(best.y), text };
}

// Start a widget inside its root element.
import { html } from "./dom.js";
import { decompress } from "./packing.js";
import { palette } from "./palette.js";

// `ask` sends a request to Python and resolves to the answer. A page has none.
export async function start(root, packed, render, ask) {
  const data = await decompress(packed);
  Object.assign(palette, data.palette);
  root.style.setProperty("--pat-light-ink", palette.ink);
  // Keeps JupyterLab from taking the arrow keys and the space bar.
  root.dataset.lmSuppressShortcuts = "true";
  root.replaceChildren();
  render(root, data, ask);
  if (data.note) root.append(html("p", { class: "pat-note" }, data.note));
  root.dataset.ready = "true";
}

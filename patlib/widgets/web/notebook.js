// Bring a widget to life in a notebook, through anywidget.
import { html } from "./dom.js";
import { start } from "./shell.js";

export function connect(kind, draw) {
  return {
    async render({ model, el }) {
      const waiting = new Map();
      model.on("msg:custom", ({ id, answer }) => {
        waiting.get(id)?.(answer);
        waiting.delete(id);
      });
      const ask = (request) =>
        new Promise((resolve) => {
          const id = Math.random().toString(36); // Every view of the widget hears every answer.
          waiting.set(id, resolve);
          try {
            model.send({ id, request });
          } catch {
            // The kernel has gone. No answer comes, and the widget says so.
          }
        });
      const root = html("div", {
        class: "pat-widget tex2jax_ignore mathjax_ignore",
        "data-kind": kind,
      });
      el.append(root);
      await start(root, model.get("packed"), draw, ask);
    },
  };
}

// Sliders, menus, checkboxes and read-outs. A control's value is an index into its labels.
import { html } from "./dom.js";

function slider({ title, labels, start }, changed) {
  const input = html("input", {
    type: "range",
    min: 0,
    max: labels.length - 1,
    "aria-label": title,
  });
  const shown = html("span", { class: "pat-value", "aria-hidden": true });
  const set = (index) => {
    input.value = index;
    input.setAttribute("aria-valuetext", labels[index]);
    input.style.setProperty("--pat-filled", `${(100 * index) / (labels.length - 1)}%`);
    shown.textContent = labels[index];
  };
  input.addEventListener("input", () => {
    set(input.valueAsNumber);
    changed(input.valueAsNumber);
  });
  if (labels.length <= 13) {
    input.classList.add("pat-notched");
    input.style.setProperty("--pat-gaps", labels.length - 1);
  }
  shown.style.minWidth = `${Math.max(4, ...labels.map((label) => label.length))}ch`;
  set(start);
  return { parts: [input, shown], set };
}

function menu({ title, labels, start }, changed) {
  const options = labels.map((label, value) => html("option", { value }, label));
  const change = () => changed(select.selectedIndex);
  const select = html("select", { "aria-label": title, change }, options);
  select.selectedIndex = start;
  return { parts: [select] };
}

function checkbox({ start }, changed) {
  const input = html("input", { type: "checkbox", change: () => changed(Number(input.checked)) });
  input.checked = Boolean(start);
  return { parts: [input] };
}

// Returns { element, set }. Only a slider can be set.
export function control(spec, changed) {
  const { parts, set } = { slider, menu, checkbox }[spec.kind](spec, changed);
  const name = spec.title.length > 1 ? spec.title : html("i", { class: "pat-symbol" }, spec.title);
  const title = html("span", { class: "pat-name" }, spec.hint && `${spec.hint} `, name);
  return {
    element: html("label", { class: "pat-control", "data-name": spec.name }, title, parts),
    set,
  };
}

export function controlPanel(controls) {
  return html(
    "fieldset",
    { class: "pat-controls" },
    controls.map(({ element }) => element),
  );
}

export function button(name, text, click, main = false) {
  return html(
    "button",
    { type: "button", "data-name": name, class: main && "pat-main", click },
    text,
  );
}

// Fills a row with [name, text] pairs.
export function showReadouts(row, pairs) {
  row.replaceChildren(
    ...pairs.map(([name, text]) =>
      html("span", { class: "pat-readout" }, html("span", {}, name), " ", html("strong", {}, text)),
    ),
  );
}

export const readoutRow = (live = true) =>
  html("div", { class: "pat-readouts", role: live && "status" });

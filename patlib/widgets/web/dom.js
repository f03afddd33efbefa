// Build elements. Text only ever enters the page as text nodes.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (name === "style") for (const key in value) node.style.setProperty(key, value[key]);
    else if (value !== undefined && value !== false) node.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child) node.append(child);
  return node;
}

// An attribute whose value is a function listens for the event of that name.
export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export const range = (count) => Array.from({ length: count }, (_, k) => k);
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
export const prefersStillness = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

// Calls back whenever the element takes a new width, as it does on first being shown.
export function onResize(element, callback) {
  let width = 0;
  new ResizeObserver(() => {
    if (!element.clientWidth || element.clientWidth === width) return;
    width = element.clientWidth;
    requestAnimationFrame(callback);
  }).observe(element);
}

// Sizes a canvas for the screen's pixels and returns its context, in CSS pixels.
export function paintOn(canvas, width, height) {
  const density = window.devicePixelRatio || 1;
  canvas.width = Math.round(width * density);
  canvas.height = Math.round(height * density);
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const context = canvas.getContext("2d");
  context.scale(density, density);
  return context;
}

// The colours of patlib/colours.py, which arrive with the widget's data.
import { clamp } from "./dom.js";

export const palette = {};

function blend(stops, share) {
  const place = clamp(share, 0, 1) * (stops.length - 1);
  const k = Math.min(Math.floor(place), stops.length - 2);
  const channels = [1, 3, 5].map((at) => {
    const [from, to] = [k, k + 1].map((stop) => parseInt(stops[stop].slice(at, at + 2), 16));
    return Math.round(from + (to - from) * (place - k));
  });
  return `rgb(${channels.join(", ")})`;
}

export const opinionColour = (share) => blend(palette.opinion, share);
export const heatColour = (share) => blend(palette.heat, share);

// Ink and black follow the theme.
export function themed(colour) {
  return colour === palette.ink || colour === "#000000" ? "var(--pat-ink)" : colour;
}

export const gradient = (colours, to = "right") => `linear-gradient(to ${to}, ${colours.join()})`;

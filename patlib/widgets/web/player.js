// A button that plays and pauses an animation.
import { button } from "./controls.js";

// While playing, `tick` gets the seconds since its last call. Nothing runs out of sight.
export function player(root, tick, starting = () => {}) {
  let frame = 0;
  let last = 0;
  let inSight = true;
  new IntersectionObserver((seen) => (inSight = seen.at(-1).isIntersecting)).observe(root);

  function loop(now) {
    if (!root.isConnected) return pause();
    frame = requestAnimationFrame(loop);
    const seconds = Math.min((now - (last || now)) / 1000, 0.1);
    last = now;
    if (inSight) tick(seconds);
  }

  function pause() {
    cancelAnimationFrame(frame);
    frame = last = 0;
    element.textContent = "Play";
  }

  function toggle() {
    if (frame) return pause();
    starting();
    element.textContent = "Pause";
    frame = requestAnimationFrame(loop);
  }

  const element = button("play", "Play", toggle, true);
  return { element, pause };
}

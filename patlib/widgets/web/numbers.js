// Write numbers for a reader, and choose the ticks of an axis.

const raised = (power) => [...String(power)].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("");

function scientific(value, decimals) {
  const [mantissa, power] = value.toExponential(decimals).split("e");
  return `${Number(mantissa)}×10${raised(Number(power))}`
    .replace(/^(-?)1×/, "$1")
    .replace("-", "−");
}

export function fixed(value, decimals) {
  if (Number.isNaN(value)) return "undefined";
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value
    .toLocaleString("en-GB", digits)
    .replace(/^-(?=[0.]*$)/, "")
    .replace("-", "−");
}

// Three figures, or all the figures before the point.
export function brief(value) {
  const size = Math.abs(value);
  if (!size) return fixed(value, 0);
  if (size < 1e-3 || size >= 1e6) return scientific(value, 2);
  return size >= 100 ? fixed(value, 0) : String(Number(value.toPrecision(3))).replace("-", "−");
}

function multiples(low, high, step) {
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: Math.max(count, 0) }, (_, k) => (first + k) * step);
}

function linearTicks(low, high, most, whole) {
  const power = Math.floor(Math.log10((high - low) / most));
  const steps = [1, 2, 5, 10].map((factor) => factor * 10 ** power);
  let k = steps.findIndex((step) => (high - low) / step <= most * 1.001);
  if (k > 0 && multiples(low, high, steps[k]).length < 2) k -= 1;
  const step = whole ? Math.max(steps[k], 1) : steps[k];
  const last = Math.floor(Math.log10(step) + 1e-9);
  const size = Math.max(Math.abs(low), Math.abs(high));
  return multiples(low, high, step).map((at) => {
    if (size < 1e6 && size >= 1e-3) return { at, text: fixed(at, Math.max(0, -last)) };
    const decimals = Math.floor(Math.log10(Math.abs(at)) + 1e-9) - last;
    return { at, text: at ? scientific(at, Math.max(decimals, 0)) : "0" };
  });
}

function logTicks(low, high, most) {
  if (high - low < 1) {
    const ticks = linearTicks(10 ** low, 10 ** high, Math.min(most, 4), false);
    return ticks.map(({ at, text }) => ({ at: Math.log10(at), text }));
  }
  const stride = Math.ceil((high - low) / most);
  const roomy = (high - low) * 3 <= most + 1 || multiples(low, high, 1).length < 2;
  const plain = low > -4 && high < 5;
  const ticks = [];
  for (const power of multiples(Math.floor(low), high, stride)) {
    for (const factor of roomy ? [1, 2, 5] : [1]) {
      const value = Number(`${factor}e${power}`);
      const text = plain ? fixed(value, Math.max(0, -power)) : scientific(value, 0);
      ticks.push({ at: power + Math.log10(factor), text: value === 1 ? "1" : text });
    }
  }
  return ticks.filter(({ at }) => at >= low - 1e-9 && at <= high + 1e-9);
}

// At most about `most` ticks, each { at, text }.
export function ticksOf(axis, most) {
  const [low, high] = axis.lim;
  most = Math.max(2, Math.floor(most));
  if (axis.names) return axis.names.map((text, at) => ({ at, text }));
  return axis.log ? logTicks(low, high, most) : linearTicks(low, high, most, axis.whole);
}

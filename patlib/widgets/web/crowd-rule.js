// The model, for the crowd alone. The tests hold it to patlib's.

// Each agent's number of positive arguments.
export function newCrowd(n, M, mu, random) {
  return new Uint8Array(n).map(() => {
    let positive = 0;
    for (let k = 0; k < M; k++) positive += random() < mu;
    return positive;
  });
}

export function homophily(M, alpha) {
  return Array.from({ length: M + 1 }, (_, gap) => (1 - gap / M) ** alpha);
}

// One synchronous step: every agent listens once, to the crowd as it was before the step.
export function stepCrowd(before, M, h, random) {
  const n = before.length;
  const after = before.slice();
  for (let k = 0; k < n; k++) {
    const i = before[k];
    const j = before[(k + 1 + Math.floor(random() * (n - 1))) % n];
    if (random() < h[Math.abs(i - j)]) after[k] += (random() < j / M) - (random() < i / M);
  }
  return after;
}

// Nobody can change: all are at the extremes, and the extremes do not hear each other.
export function isFrozen(agents, M, h) {
  return agents.every((i) => (i === 0 || i === M) && (i === agents[0] || h[M] === 0));
}

export function statistics(p) {
  const M = p.length - 1;
  const mean = p.reduce((sum, share, i) => sum + (share * i) / M, 0);
  const [m2, m3, m4] = [2, 3, 4].map((order) =>
    p.reduce((sum, share, i) => sum + share * (i / M - mean) ** order, 0),
  );
  return { mean, bimodality: (m3 ** 2 / m2 + m2 ** 2) / m4 };
}

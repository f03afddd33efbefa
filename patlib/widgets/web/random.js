// A seeded source of uniform numbers in [0, 1): the sfc32 generator.

export function generator(seed) {
  let [a, b, c, counter] = [0x9e3779b9, 0x243f6a88, seed ?? Math.random() * 2 ** 32, 1];
  function next() {
    const sum = (a + b + counter++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + sum) | 0;
    counter |= 0;
    return (sum >>> 0) / 2 ** 32;
  }
  for (let k = 0; k < 16; k++) next();
  return next;
}

let last = 0;

/**
 * Microseconds since 1970, greater at every call. This stands in for the storage's own clock, which is
 * too coarse to order two writes, so it is the real time even where the platform's clock is not.
 */
export function nextWriteTime(): number {
  const wall = Date.now();
  // The monotonic clock stops while a laptop sleeps.
  const fine = performance.timeOrigin + performance.now();
  last = Math.max(last + 1, Math.floor((Math.abs(fine - wall) < 2 ? fine : wall) * 1000));
  return last;
}

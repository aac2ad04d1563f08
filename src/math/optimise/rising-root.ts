/**
 * Where a rising function crosses 0, to 1e-12, by the Illinois form of false position.
 * The search widens from `guess` in doubling steps, so it suits an argument that is a logarithm.
 */
export function risingRoot(rising: (value: number) => number, guess: number): number {
  let older = guess;
  let atOlder = rising(guess);
  let newer = older;
  let atNewer = atOlder;
  for (let step = atOlder > 0 ? -0.5 : 0.5; atNewer * atOlder > 0; step *= 2) {
    if (!Number.isFinite(step)) throw new Error('The function does not cross 0.');
    [older, atOlder] = [newer, atNewer];
    atNewer = rising((newer += step));
  }
  for (let step = 0; atNewer !== 0; step++) {
    if (Math.abs(newer - older) <= 1e-12 * Math.max(1, Math.abs(newer))) break;
    if (step > 500) throw new Error('The search for a root did not converge.');
    const share = atNewer / (atNewer - atOlder);
    const next = newer + (share > 0 && share < 1 ? share : 0.5) * (older - newer);
    const atNext = rising(next);
    if (atNext > 0 === atNewer > 0) atOlder /= 2;
    else [older, atOlder] = [newer, atNewer];
    [newer, atNewer] = [next, atNext];
  }
  return newer;
}

import { Variates } from '../../../../math/probability/variates.js';
import type { SamplerData } from './likelihood.js';
import { Sampler } from './sampler.js';

export interface ChainSettings {
  chains: number;
  warmup: number;
  /** In each chain. */
  draws: number;
  /** By default the number adapts during warm-up. */
  factors?: number;
}

export interface Recorder {
  /** How many evenly spaced draws it takes from each chain. */
  perChain: number;
  /** All that it has recorded. Each array is in the order of the draws, so chains can be laid end to end. */
  readonly traces: readonly Float64Array[];
  /** `random` is apart from the sampler's own, so what is recorded never changes the chain. */
  record(sampler: Sampler, random: Variates): void;
}

/** A tract's draws follow from its name, not from which others are analysed. */
function firstStream(name: string): number {
  return [...name].reduce(
    (hash, letter) => Math.imul(hash ^ letter.codePointAt(0)!, 0x2c1b3c6d),
    1,
  );
}

/** Its draws depend on no other chain's. */
export function runChain(
  data: SamplerData,
  { warmup, draws, factors }: ChainSettings,
  { seed, name, chain }: { seed: number; name: string; chain: number },
  recorders: readonly Recorder[],
  onSweep: () => void = () => {},
): void {
  const stream = firstStream(name) + 2 * chain;
  const sampler = new Sampler(data, factors, new Variates(seed, stream));
  const random = new Variates(seed, stream + 1);
  for (let sweep = 0; sweep < warmup; sweep++) {
    // The first fifth lets the factors find the data, and the last lets the last change settle.
    const adapts = factors === undefined && sweep >= 0.2 * warmup && sweep < 0.8 * warmup;
    sampler.sweep(adapts ? Math.exp(-2.3 - 5e-4 * sweep) : 0);
    onSweep();
  }
  for (let draw = 1; draw <= draws; draw++) {
    sampler.sweep();
    for (const recorder of recorders)
      if ((draw * recorder.perChain) % draws < recorder.perChain) recorder.record(sampler, random);
    onSweep();
  }
}

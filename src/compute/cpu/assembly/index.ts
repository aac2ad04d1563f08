// AssemblyScript. Kernels own no memory: every array is an address in the shared heap.
export { clusterMaximum, peakHeight } from './clusters';
export { fixedHeights } from './fixed-design';
export { tfceMaximum } from './tfce';
export { varyingHeights } from './varying-design';

// V8 optimises a function between calls, never during one. Exporting the inner routines stops them
// from being inlined, so that they speed up within the first batch.
export { multiplyTile } from './product';
export { sortPositive } from './sort';

// AssemblyScript. Kernels own no memory: every array is an address in the shared heap.
export { clusterMaximum, peakHeight } from './clusters';
export { fixedHeights } from './fixed-design';
export { tfceMaximum } from './tfce';
export { varyingHeights } from './varying-design';

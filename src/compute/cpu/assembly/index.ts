// AssemblyScript. Kernels own no memory: every array is an address in the shared heap.
export { adaptiveHeights } from './adaptive/procedure';
export { clusterMaximum, peakHeight } from './clusters';
export { addDots, combineRows, solveAcrossPlanes } from './doubles';
export { fixedHeights } from './fixed-design';
export { smoothGated } from './local-linear';
export { multiplierStatistics } from './multipliers';
export { fitLogLinear } from './signal/log-linear';
export { useTileTables } from './signal/log-linear-tiles';
export { resampleMisfitVoxel } from './signal/misfit';
export { fitLikelihood } from './signal/newton';
export { useLikelihood } from './signal/objective';
export { useSignalModel } from './signal/workspace';
export { tfceMaximum } from './tfce';
export { varyingHeights } from './varying-design';

// V8 optimises a function between calls, never during one. Exporting the inner routines stops them
// from being inlined, so that they speed up within the first batch.
export { judgeLocation, smoothLocation, startLocation } from './adaptive/procedure';
export { addFewDistances, listMembers } from './adaptive/weights';
export { sumRows } from './adaptive/row-sums';
export { dotFour, multiplySeries, subtractTwo } from './lanes';
export { fitWindow } from './local-linear';
export { multiplyTile } from './product';
export { fitLogLinearVoxel } from './signal/log-linear';
export { fitLogLinearTile } from './signal/log-linear-tiles';
export { climb } from './signal/newton';
export { sortPositive } from './sort';
export { readBlock } from './host';

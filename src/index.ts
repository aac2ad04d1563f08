// The public interface: stages, models on arrays, readers and writers. Each is a lasting promise.
import { type FitFunction, fitFunction, type FitOptions } from './analysis/fit-arrays.js';
import { mapsAnalysis } from './methods/manifolds/intrinsic-regression/analysis.js';
import { intrinsicRegressionStage } from './methods/manifolds/intrinsic-regression/stage.js';
import { imagesAnalysis } from './methods/tracts/varying-coefficient/images.js';
import { varyingCoefficientStage } from './methods/tracts/varying-coefficient/stage.js';

export * from './stage-functions.js';

// Further forms of some stages on arrays.
export const fitIntrinsicMaps: FitFunction<typeof mapsAnalysis, FitIntrinsicMapsOptions> =
  fitFunction('fitIntrinsicMaps', intrinsicRegressionStage, mapsAnalysis);
export type FitIntrinsicMapsOptions = FitOptions<
  typeof intrinsicRegressionStage,
  typeof mapsAnalysis
>;
export const fitVaryingImages: FitFunction<typeof imagesAnalysis, FitVaryingImagesOptions> =
  fitFunction('fitVaryingImages', varyingCoefficientStage, imagesAnalysis);
export type FitVaryingImagesOptions = FitOptions<
  typeof varyingCoefficientStage,
  typeof imagesAnalysis
>;
export { predictScalarOnImage } from './methods/prediction/scalar-on-image/analysis.js';
export { sampleBundle } from './methods/tracts/profile/sample-bundle.js';

export { readImage, readSurface } from './io/images.js';
export { readMatrix } from './io/matrix.js';
export { writeImage } from './io/nifti/write.js';
export { readStreamlines } from './io/streamlines/read.js';
export { readTable, writeTable } from './io/table.js';

export type { FieldArrays, FieldFit } from './analysis/field/arrays.js';
export type { Columns } from './analysis/inputs/columns.js';
export type { SpecimenArrays } from './analysis/specimens/arrays.js';
export type { TableFit } from './analysis/table/arrays.js';
export type { ProfileArrays, TractArrays, TractFit } from './analysis/tract/arrays.js';
export type { WholeArrays, WholeFit } from './analysis/whole/arrays.js';
export type { Mesh } from './domain/mesh.js';
export type { Streamlines } from './domain/streamlines.js';
export type { NumberMatrix } from './io/matrix.js';
export type { Image } from './io/nifti/read.js';
export type { ImageMeaning } from './io/nifti/write.js';
export type { Tractogram } from './io/streamlines/read.js';
export type { ScanArrays, ScanFit } from './methods/diffusion/shared/arrays.js';
export type {
  SparseArrays,
  SparseScanFit,
} from './methods/diffusion/shared/sparse-coding/arrays.js';
export type { GlmArrays } from './methods/groups/glm/analysis.js';
export type { MarmArrays } from './methods/groups/marm/analysis.js';
export type { BayesianTables } from './methods/tracts/bayesian-tract/model/tables.js';
export type { RegionTables } from './methods/tracts/confidence-region/tables.js';
export type { ConnectomeArrays, ConnectomeFit } from './methods/tracts/connectome/arrays.js';
export type { BundleProfile, SampleBundleOptions } from './methods/tracts/profile/sample-bundle.js';
export type { ProfitTables } from './methods/tracts/profit/model/profit.js';
export type { MapArrays } from './methods/tracts/shared/bundles/map-arrays.js';
export type { VaryingImagesFit } from './methods/tracts/varying-coefficient/images.js';
export type { VaryingTables } from './methods/tracts/varying-coefficient/tables.js';
export type { Summary } from './pipeline/summary.js';
export type { Table } from './stats/design/table.js';
export type { ContrastResult } from './stats/glm/glm.js';

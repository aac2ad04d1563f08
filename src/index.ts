// The public interface: stages, models on arrays, readers and writers. Each is a lasting promise.
import type * as z from 'zod';
import type { RunOptions } from './pipeline/run-options.js';
import { runStage } from './pipeline/single-stage.js';
import type { Summary } from './pipeline/summary.js';
import { geeStage, mageeStage, marmStage } from './stages/adaptive/declarations.js';
import { confidenceRegionStage } from './stages/confidence-region/declaration.js';
import { bayesianTractStage } from './stages/bayesian-tract/declaration.js';
import { ricianStage, tensorStage } from './stages/diffusion/declarations.js';
import { glmStage } from './stages/glm/declaration.js';
import { varyingCoefficientStage } from './stages/varying-coefficient/declaration.js';
import { profileStage } from './stages/profile/declaration.js';
import { profitStage } from './stages/profit/declaration.js';
import { scalarOnImageStage } from './stages/scalar-on-image/declaration.js';
import { imageOnScalarStage } from './stages/image-on-scalar/declaration.js';
import { instrumentalStage } from './stages/instrumental/declaration.js';
import { confoundersStage } from './stages/confounders/declaration.js';
import { jointModelStage } from './stages/joint-model/declaration.js';
import { eapStage, tsasmStage } from './stages/tsasm/declarations.js';
import { empiricalLikelihoodStage } from './stages/empirical-likelihood/declaration.js';
import { missingCovariatesStage } from './stages/missing-covariates/declaration.js';
import { survivalAgreementStage } from './stages/survival-agreement/declaration.js';
import { connectomeStage } from './stages/connectome/declaration.js';
import { intrinsicRegressionStage } from './stages/intrinsic-regression/declaration.js';
import { geodesicRegressionStage } from './stages/geodesic-regression/declaration.js';
import { medialRegressionStage } from './stages/medial-regression/declaration.js';
import { meanShapeStage } from './stages/mean-shape/declaration.js';
import { shapeTestStage } from './stages/shape-test/declaration.js';
import { shapeClustersStage } from './stages/shape-clusters/declaration.js';
import { projectiveShapeStage } from './stages/projective-shape/declaration.js';
import { fieldAlignmentStage } from './stages/field-alignment/declaration.js';
import { elasticDistanceStage } from './stages/elastic-distance/declaration.js';
import { elasticMeanStage } from './stages/elastic-mean/declaration.js';
import { elasticRegressionStage } from './stages/elastic-regression/declaration.js';
import { shapeBoostingStage } from './stages/shape-boosting/declaration.js';
import { densityPcaStage } from './stages/density-pca/declaration.js';

export type GlmOptions = z.input<typeof glmStage.options> & RunOptions;

/** Runs the `glm` stage on files, and returns what it writes to summary.json. */
export function glm(options: GlmOptions): Promise<Summary> {
  return runStage(glmStage, options);
}

export type MarmOptions = z.input<typeof marmStage.options> & RunOptions;

/** Runs the `marm` stage on files, and returns what it writes to summary.json. */
export function marm(options: MarmOptions): Promise<Summary> {
  return runStage(marmStage, options);
}

export type GeeOptions = z.input<typeof geeStage.options> & RunOptions;

/** Runs the `gee` stage on files, and returns what it writes to summary.json. */
export function gee(options: GeeOptions): Promise<Summary> {
  return runStage(geeStage, options);
}

export type MageeOptions = z.input<typeof mageeStage.options> & RunOptions;

/** Runs the `magee` stage on files, and returns what it writes to summary.json. */
export function magee(options: MageeOptions): Promise<Summary> {
  return runStage(mageeStage, options);
}

export type VaryingCoefficientOptions = z.input<typeof varyingCoefficientStage.options> &
  RunOptions;

/** Runs the `varying-coefficient` stage on files, and returns what it writes to summary.json. */
export function varyingCoefficient(options: VaryingCoefficientOptions): Promise<Summary> {
  return runStage(varyingCoefficientStage, options);
}

export type ConfidenceRegionOptions = z.input<typeof confidenceRegionStage.options> & RunOptions;

/** Runs the `confidence-region` stage on files, and returns what it writes to summary.json. */
export function confidenceRegion(options: ConfidenceRegionOptions): Promise<Summary> {
  return runStage(confidenceRegionStage, options);
}

export type ProfitOptions = z.input<typeof profitStage.options> & RunOptions;

/** Runs the `profit` stage on files, and returns what it writes to summary.json. */
export function profit(options: ProfitOptions): Promise<Summary> {
  return runStage(profitStage, options);
}

export type BayesianTractOptions = z.input<typeof bayesianTractStage.options> & RunOptions;

/** Runs the `bayesian-tract` stage on files, and returns what it writes to summary.json. */
export function bayesianTract(options: BayesianTractOptions): Promise<Summary> {
  return runStage(bayesianTractStage, options);
}

export type ScalarOnImageOptions = z.input<typeof scalarOnImageStage.options> & RunOptions;

/** Runs the `scalar-on-image` stage on files, and returns what it writes to summary.json. */
export function scalarOnImage(options: ScalarOnImageOptions): Promise<Summary> {
  return runStage(scalarOnImageStage, options);
}

export type ImageOnScalarOptions = z.input<typeof imageOnScalarStage.options> & RunOptions;

/** Runs the `image-on-scalar` stage on files, and returns what it writes to summary.json. */
export function imageOnScalar(options: ImageOnScalarOptions): Promise<Summary> {
  return runStage(imageOnScalarStage, options);
}

export type InstrumentalOptions = z.input<typeof instrumentalStage.options> & RunOptions;

/** Runs the `instrumental` stage on files, and returns what it writes to summary.json. */
export function instrumental(options: InstrumentalOptions): Promise<Summary> {
  return runStage(instrumentalStage, options);
}

export type ConfoundersOptions = z.input<typeof confoundersStage.options> & RunOptions;

/** Runs the `confounders` stage on files, and returns what it writes to summary.json. */
export function confounders(options: ConfoundersOptions): Promise<Summary> {
  return runStage(confoundersStage, options);
}

export type JointModelOptions = z.input<typeof jointModelStage.options> & RunOptions;

/** Runs the `joint-model` stage on files, and returns what it writes to summary.json. */
export function jointModel(options: JointModelOptions): Promise<Summary> {
  return runStage(jointModelStage, options);
}

export type TsasmOptions = z.input<typeof tsasmStage.options> & RunOptions;

/** Runs the `tsasm` stage on files, and returns what it writes to summary.json. */
export function tsasm(options: TsasmOptions): Promise<Summary> {
  return runStage(tsasmStage, options);
}

export type EapOptions = z.input<typeof eapStage.options> & RunOptions;

/** Runs the `eap` stage on files, and returns what it writes to summary.json. */
export function eap(options: EapOptions): Promise<Summary> {
  return runStage(eapStage, options);
}

export type EmpiricalLikelihoodOptions = z.input<typeof empiricalLikelihoodStage.options> &
  RunOptions;

/** Runs the `empirical-likelihood` stage on files, and returns what it writes to summary.json. */
export function empiricalLikelihood(options: EmpiricalLikelihoodOptions): Promise<Summary> {
  return runStage(empiricalLikelihoodStage, options);
}

export type MissingCovariatesOptions = z.input<typeof missingCovariatesStage.options> & RunOptions;

/** Runs the `missing-covariates` stage on files, and returns what it writes to summary.json. */
export function missingCovariates(options: MissingCovariatesOptions): Promise<Summary> {
  return runStage(missingCovariatesStage, options);
}

export type SurvivalAgreementOptions = z.input<typeof survivalAgreementStage.options> & RunOptions;

/** Runs the `survival-agreement` stage on files, and returns what it writes to summary.json. */
export function survivalAgreement(options: SurvivalAgreementOptions): Promise<Summary> {
  return runStage(survivalAgreementStage, options);
}

export type ConnectomeOptions = z.input<typeof connectomeStage.options> & RunOptions;

/** Runs the `connectome` stage on files, and returns what it writes to summary.json. */
export function connectome(options: ConnectomeOptions): Promise<Summary> {
  return runStage(connectomeStage, options);
}

export type IntrinsicRegressionOptions = z.input<typeof intrinsicRegressionStage.options> &
  RunOptions;

/** Runs the `intrinsic-regression` stage on files, and returns what it writes to summary.json. */
export function intrinsicRegression(options: IntrinsicRegressionOptions): Promise<Summary> {
  return runStage(intrinsicRegressionStage, options);
}

export type GeodesicRegressionOptions = z.input<typeof geodesicRegressionStage.options> &
  RunOptions;

/** Runs the `geodesic-regression` stage on files, and returns what it writes to summary.json. */
export function geodesicRegression(options: GeodesicRegressionOptions): Promise<Summary> {
  return runStage(geodesicRegressionStage, options);
}

export type MedialRegressionOptions = z.input<typeof medialRegressionStage.options> & RunOptions;

/** Runs the `medial-regression` stage on files, and returns what it writes to summary.json. */
export function medialRegression(options: MedialRegressionOptions): Promise<Summary> {
  return runStage(medialRegressionStage, options);
}

export type MeanShapeOptions = z.input<typeof meanShapeStage.options> & RunOptions;

/** Runs the `mean-shape` stage on files, and returns what it writes to summary.json. */
export function meanShape(options: MeanShapeOptions): Promise<Summary> {
  return runStage(meanShapeStage, options);
}

export type ShapeTestOptions = z.input<typeof shapeTestStage.options> & RunOptions;

/** Runs the `shape-test` stage on files, and returns what it writes to summary.json. */
export function shapeTest(options: ShapeTestOptions): Promise<Summary> {
  return runStage(shapeTestStage, options);
}

export type ShapeClustersOptions = z.input<typeof shapeClustersStage.options> & RunOptions;

/** Runs the `shape-clusters` stage on files, and returns what it writes to summary.json. */
export function shapeClusters(options: ShapeClustersOptions): Promise<Summary> {
  return runStage(shapeClustersStage, options);
}

export type ProjectiveShapeOptions = z.input<typeof projectiveShapeStage.options> & RunOptions;

/** Runs the `projective-shape` stage on files, and returns what it writes to summary.json. */
export function projectiveShape(options: ProjectiveShapeOptions): Promise<Summary> {
  return runStage(projectiveShapeStage, options);
}

export type FieldAlignmentOptions = z.input<typeof fieldAlignmentStage.options> & RunOptions;

/** Runs the `field-alignment` stage on files, and returns what it writes to summary.json. */
export function fieldAlignment(options: FieldAlignmentOptions): Promise<Summary> {
  return runStage(fieldAlignmentStage, options);
}

export type ElasticDistanceOptions = z.input<typeof elasticDistanceStage.options> & RunOptions;

/** Runs the `elastic-distance` stage on files, and returns what it writes to summary.json. */
export function elasticDistance(options: ElasticDistanceOptions): Promise<Summary> {
  return runStage(elasticDistanceStage, options);
}

export type ElasticMeanOptions = z.input<typeof elasticMeanStage.options> & RunOptions;

/** Runs the `elastic-mean` stage on files, and returns what it writes to summary.json. */
export function elasticMean(options: ElasticMeanOptions): Promise<Summary> {
  return runStage(elasticMeanStage, options);
}

export type ElasticRegressionOptions = z.input<typeof elasticRegressionStage.options> & RunOptions;

/** Runs the `elastic-regression` stage on files, and returns what it writes to summary.json. */
export function elasticRegression(options: ElasticRegressionOptions): Promise<Summary> {
  return runStage(elasticRegressionStage, options);
}

export type ShapeBoostingOptions = z.input<typeof shapeBoostingStage.options> & RunOptions;

/** Runs the `shape-boosting` stage on files, and returns what it writes to summary.json. */
export function shapeBoosting(options: ShapeBoostingOptions): Promise<Summary> {
  return runStage(shapeBoostingStage, options);
}

export type DensityPcaOptions = z.input<typeof densityPcaStage.options> & RunOptions;

/** Runs the `density-pca` stage on files, and returns what it writes to summary.json. */
export function densityPca(options: DensityPcaOptions): Promise<Summary> {
  return runStage(densityPcaStage, options);
}

export type TensorOptions = z.input<typeof tensorStage.options> & RunOptions;

/** Runs the `tensor` stage on files, and returns what it writes to summary.json. */
export function tensor(options: TensorOptions): Promise<Summary> {
  return runStage(tensorStage, options);
}

export type RicianOptions = z.input<typeof ricianStage.options> & RunOptions;

/** Runs the `rician` stage on files, and returns what it writes to summary.json. */
export function rician(options: RicianOptions): Promise<Summary> {
  return runStage(ricianStage, options);
}

export type ProfileOptions = z.input<typeof profileStage.options> & RunOptions;

/** Runs the `profile` stage on files, and returns what it writes to summary.json. */
export function profile(options: ProfileOptions): Promise<Summary> {
  return runStage(profileStage, options);
}

export { fitGee, fitMagee, fitMarm } from './stages/adaptive/in-memory.js';
export { fitConfidenceRegion } from './stages/confidence-region/in-memory.js';
export { fitBayesianTract } from './stages/bayesian-tract/in-memory.js';
export { fitRician, fitTensor } from './stages/diffusion/in-memory.js';
export { fitGlm } from './stages/glm/in-memory.js';
export { fitVaryingCoefficient } from './stages/varying-coefficient/in-memory.js';
export { fitProfit } from './stages/profit/in-memory.js';
export { fitVaryingImages } from './stages/varying-coefficient/images.js';
export { fitScalarOnImage, predictScalarOnImage } from './stages/scalar-on-image/in-memory.js';
export { fitImageOnScalar } from './stages/image-on-scalar/in-memory.js';
export { fitInstrumental } from './stages/instrumental/in-memory.js';
export { fitConfounders } from './stages/confounders/in-memory.js';
export { fitJointModel } from './stages/joint-model/in-memory.js';
export { fitEap, fitTsasm } from './stages/tsasm/in-memory.js';
export { fitEmpiricalLikelihood } from './stages/empirical-likelihood/in-memory.js';
export { fitMissingCovariates } from './stages/missing-covariates/in-memory.js';
export { fitSurvivalAgreement } from './stages/survival-agreement/in-memory.js';
export { fitConnectome } from './stages/connectome/in-memory.js';
export {
  fitIntrinsicMaps,
  fitIntrinsicRegression,
} from './stages/intrinsic-regression/in-memory.js';
export { fitGeodesicRegression } from './stages/geodesic-regression/in-memory.js';
export { fitMedialRegression } from './stages/medial-regression/in-memory.js';
export { fitMeanShape } from './stages/mean-shape/in-memory.js';
export { fitShapeTest } from './stages/shape-test/in-memory.js';
export { fitShapeClusters } from './stages/shape-clusters/in-memory.js';
export { fitProjectiveShape } from './stages/projective-shape/in-memory.js';
export { fitFieldAlignment } from './stages/field-alignment/in-memory.js';
export { fitElasticDistance } from './stages/elastic-distance/in-memory.js';
export { fitElasticMean } from './stages/elastic-mean/in-memory.js';
export { fitElasticRegression } from './stages/elastic-regression/in-memory.js';
export { fitShapeBoosting } from './stages/shape-boosting/in-memory.js';
export { fitDensityPca } from './stages/density-pca/in-memory.js';
export { sampleBundle } from './stages/profile/in-memory.js';
export { readImage, readSurface } from './io/images.js';
export { writeImage } from './io/nifti/write.js';
export { readMatrix } from './io/matrix.js';
export { readStreamlines } from './io/streamlines/read.js';
export { readTable, writeTable } from './io/table.js';

export type { Table } from './design/table.js';
export type { NumberMatrix } from './io/matrix.js';
export type { Image } from './io/nifti/read.js';
export type { ImageMeaning } from './io/nifti/write.js';
export type { ContrastResult } from './models/voxel/glm/glm.js';
export type { Summary };
export type {
  FitRicianOptions,
  FitTensorOptions,
  ScanArrays,
  ScanFit,
} from './stages/diffusion/in-memory.js';
export type { FitConfidenceRegionOptions } from './stages/confidence-region/in-memory.js';
export type { RegionTables } from './stages/confidence-region/tables.js';
export type { BayesianTables } from './models/tract/bayesian/tables.js';
export type { FitBayesianTractOptions } from './stages/bayesian-tract/in-memory.js';
export type { Mesh } from './field/mesh.js';
export type {
  FitGeeOptions,
  FitMageeOptions,
  FitMarmOptions,
  MarmArrays,
} from './stages/adaptive/in-memory.js';
export type { FieldArrays, FieldFit } from './stages/field/in-memory.js';
export type { Tractogram } from './io/streamlines/read.js';
export type { Streamlines } from './models/bundle/streamlines.js';
export type { BundleProfile, MapArrays, SampleBundleOptions } from './stages/profile/in-memory.js';
export type { FitGlmOptions, GlmArrays } from './stages/glm/in-memory.js';
export type { ProfileArrays, TractArrays, TractFit } from './stages/tract/in-memory.js';
export type { FitVaryingCoefficientOptions } from './stages/varying-coefficient/in-memory.js';
export type {
  FitVaryingImagesOptions,
  VaryingImagesFit,
} from './stages/varying-coefficient/images.js';
export type { VaryingTables } from './stages/varying-coefficient/tables.js';
export type { FitProfitOptions } from './stages/profit/in-memory.js';
export type { ProfitTables } from './models/tract/profit/profit.js';
export type { FitScalarOnImageOptions } from './stages/scalar-on-image/in-memory.js';
export type { WholeArrays, WholeFit } from './stages/whole/in-memory.js';
export type { FitImageOnScalarOptions } from './stages/image-on-scalar/in-memory.js';
export type { FitInstrumentalOptions } from './stages/instrumental/in-memory.js';
export type { FitConfoundersOptions } from './stages/confounders/in-memory.js';
export type { FitJointModelOptions } from './stages/joint-model/in-memory.js';
export type {
  FitEapOptions,
  FitTsasmOptions,
  SparseArrays,
  SparseScanFit,
} from './stages/tsasm/in-memory.js';
export type { FitEmpiricalLikelihoodOptions } from './stages/empirical-likelihood/in-memory.js';
export type { FitMissingCovariatesOptions } from './stages/missing-covariates/in-memory.js';
export type { FitSurvivalAgreementOptions } from './stages/survival-agreement/in-memory.js';
export type { Columns, TableFit } from './stages/table/in-memory.js';
export type {
  ConnectomeArrays,
  ConnectomeFit,
  FitConnectomeOptions,
} from './stages/connectome/in-memory.js';
export type { FitIntrinsicRegressionOptions } from './stages/intrinsic-regression/in-memory.js';
export type { FitGeodesicRegressionOptions } from './stages/geodesic-regression/in-memory.js';
export type { FitMedialRegressionOptions } from './stages/medial-regression/in-memory.js';
export type { FitMeanShapeOptions } from './stages/mean-shape/in-memory.js';
export type { FitShapeTestOptions } from './stages/shape-test/in-memory.js';
export type { FitShapeClustersOptions } from './stages/shape-clusters/in-memory.js';
export type { FitProjectiveShapeOptions } from './stages/projective-shape/in-memory.js';
export type { FitFieldAlignmentOptions } from './stages/field-alignment/in-memory.js';
export type { FitIntrinsicMapsOptions } from './stages/intrinsic-regression/in-memory.js';
export type { SpecimenArrays } from './stages/specimens/in-memory.js';
export type { FitElasticDistanceOptions } from './stages/elastic-distance/in-memory.js';
export type { FitElasticMeanOptions } from './stages/elastic-mean/in-memory.js';
export type { FitElasticRegressionOptions } from './stages/elastic-regression/in-memory.js';
export type { FitShapeBoostingOptions } from './stages/shape-boosting/in-memory.js';
export type { FitDensityPcaOptions } from './stages/density-pca/in-memory.js';

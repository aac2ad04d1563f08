// The public interface: stages, models on arrays, readers and writers. Each is a lasting promise.
import { type OptionsOf, runnerOf, type StageRun } from './pipeline/single-stage.js';
import { geeStage, mageeStage, marmStage } from './stages/adaptive/declarations.js';
import { bayesianTractStage } from './stages/bayesian-tract/declaration.js';
import { confidenceRegionStage } from './stages/confidence-region/declaration.js';
import { confoundersStage } from './stages/confounders/declaration.js';
import { connectomeStage } from './stages/connectome/declaration.js';
import { densityPcaStage } from './stages/density-pca/declaration.js';
import { ricianStage, tensorStage } from './stages/diffusion/declarations.js';
import { elasticDistanceStage } from './stages/elastic-distance/declaration.js';
import { elasticMeanStage } from './stages/elastic-mean/declaration.js';
import { elasticRegressionStage } from './stages/elastic-regression/declaration.js';
import { empiricalLikelihoodStage } from './stages/empirical-likelihood/declaration.js';
import { fieldAlignmentStage } from './stages/field-alignment/declaration.js';
import { geodesicRegressionStage } from './stages/geodesic-regression/declaration.js';
import { glmStage } from './stages/glm/declaration.js';
import { imageOnScalarStage } from './stages/image-on-scalar/declaration.js';
import { instrumentalStage } from './stages/instrumental/declaration.js';
import { intrinsicRegressionStage } from './stages/intrinsic-regression/declaration.js';
import { jointModelStage } from './stages/joint-model/declaration.js';
import { meanShapeStage } from './stages/mean-shape/declaration.js';
import { medialRegressionStage } from './stages/medial-regression/declaration.js';
import { missingCovariatesStage } from './stages/missing-covariates/declaration.js';
import { profileStage } from './stages/profile/declaration.js';
import { profitStage } from './stages/profit/declaration.js';
import { projectiveShapeStage } from './stages/projective-shape/declaration.js';
import { scalarOnImageStage } from './stages/scalar-on-image/declaration.js';
import { shapeBoostingStage } from './stages/shape-boosting/declaration.js';
import { shapeClustersStage } from './stages/shape-clusters/declaration.js';
import { shapeTestStage } from './stages/shape-test/declaration.js';
import { survivalAgreementStage } from './stages/survival-agreement/declaration.js';
import { eapStage, tsasmStage } from './stages/tsasm/declarations.js';
import { varyingCoefficientStage } from './stages/varying-coefficient/declaration.js';

// Each runs its stage on files, and returns what it writes to summary.json.
export type GlmOptions = OptionsOf<typeof glmStage>;
export const glm: StageRun<GlmOptions> = runnerOf(glmStage);
export type MarmOptions = OptionsOf<typeof marmStage>;
export const marm: StageRun<MarmOptions> = runnerOf(marmStage);
export type GeeOptions = OptionsOf<typeof geeStage>;
export const gee: StageRun<GeeOptions> = runnerOf(geeStage);
export type MageeOptions = OptionsOf<typeof mageeStage>;
export const magee: StageRun<MageeOptions> = runnerOf(mageeStage);
export type VaryingCoefficientOptions = OptionsOf<typeof varyingCoefficientStage>;
export const varyingCoefficient: StageRun<VaryingCoefficientOptions> =
  runnerOf(varyingCoefficientStage);
export type ConfidenceRegionOptions = OptionsOf<typeof confidenceRegionStage>;
export const confidenceRegion: StageRun<ConfidenceRegionOptions> = runnerOf(confidenceRegionStage);
export type ProfitOptions = OptionsOf<typeof profitStage>;
export const profit: StageRun<ProfitOptions> = runnerOf(profitStage);
export type BayesianTractOptions = OptionsOf<typeof bayesianTractStage>;
export const bayesianTract: StageRun<BayesianTractOptions> = runnerOf(bayesianTractStage);
export type ScalarOnImageOptions = OptionsOf<typeof scalarOnImageStage>;
export const scalarOnImage: StageRun<ScalarOnImageOptions> = runnerOf(scalarOnImageStage);
export type ImageOnScalarOptions = OptionsOf<typeof imageOnScalarStage>;
export const imageOnScalar: StageRun<ImageOnScalarOptions> = runnerOf(imageOnScalarStage);
export type InstrumentalOptions = OptionsOf<typeof instrumentalStage>;
export const instrumental: StageRun<InstrumentalOptions> = runnerOf(instrumentalStage);
export type ConfoundersOptions = OptionsOf<typeof confoundersStage>;
export const confounders: StageRun<ConfoundersOptions> = runnerOf(confoundersStage);
export type JointModelOptions = OptionsOf<typeof jointModelStage>;
export const jointModel: StageRun<JointModelOptions> = runnerOf(jointModelStage);
export type TsasmOptions = OptionsOf<typeof tsasmStage>;
export const tsasm: StageRun<TsasmOptions> = runnerOf(tsasmStage);
export type EapOptions = OptionsOf<typeof eapStage>;
export const eap: StageRun<EapOptions> = runnerOf(eapStage);
export type EmpiricalLikelihoodOptions = OptionsOf<typeof empiricalLikelihoodStage>;
export const empiricalLikelihood: StageRun<EmpiricalLikelihoodOptions> =
  runnerOf(empiricalLikelihoodStage);
export type MissingCovariatesOptions = OptionsOf<typeof missingCovariatesStage>;
export const missingCovariates: StageRun<MissingCovariatesOptions> =
  runnerOf(missingCovariatesStage);
export type SurvivalAgreementOptions = OptionsOf<typeof survivalAgreementStage>;
export const survivalAgreement: StageRun<SurvivalAgreementOptions> =
  runnerOf(survivalAgreementStage);
export type ConnectomeOptions = OptionsOf<typeof connectomeStage>;
export const connectome: StageRun<ConnectomeOptions> = runnerOf(connectomeStage);
export type IntrinsicRegressionOptions = OptionsOf<typeof intrinsicRegressionStage>;
export const intrinsicRegression: StageRun<IntrinsicRegressionOptions> =
  runnerOf(intrinsicRegressionStage);
export type GeodesicRegressionOptions = OptionsOf<typeof geodesicRegressionStage>;
export const geodesicRegression: StageRun<GeodesicRegressionOptions> =
  runnerOf(geodesicRegressionStage);
export type MedialRegressionOptions = OptionsOf<typeof medialRegressionStage>;
export const medialRegression: StageRun<MedialRegressionOptions> = runnerOf(medialRegressionStage);
export type MeanShapeOptions = OptionsOf<typeof meanShapeStage>;
export const meanShape: StageRun<MeanShapeOptions> = runnerOf(meanShapeStage);
export type ShapeTestOptions = OptionsOf<typeof shapeTestStage>;
export const shapeTest: StageRun<ShapeTestOptions> = runnerOf(shapeTestStage);
export type ShapeClustersOptions = OptionsOf<typeof shapeClustersStage>;
export const shapeClusters: StageRun<ShapeClustersOptions> = runnerOf(shapeClustersStage);
export type ProjectiveShapeOptions = OptionsOf<typeof projectiveShapeStage>;
export const projectiveShape: StageRun<ProjectiveShapeOptions> = runnerOf(projectiveShapeStage);
export type FieldAlignmentOptions = OptionsOf<typeof fieldAlignmentStage>;
export const fieldAlignment: StageRun<FieldAlignmentOptions> = runnerOf(fieldAlignmentStage);
export type ElasticDistanceOptions = OptionsOf<typeof elasticDistanceStage>;
export const elasticDistance: StageRun<ElasticDistanceOptions> = runnerOf(elasticDistanceStage);
export type ElasticMeanOptions = OptionsOf<typeof elasticMeanStage>;
export const elasticMean: StageRun<ElasticMeanOptions> = runnerOf(elasticMeanStage);
export type ElasticRegressionOptions = OptionsOf<typeof elasticRegressionStage>;
export const elasticRegression: StageRun<ElasticRegressionOptions> =
  runnerOf(elasticRegressionStage);
export type ShapeBoostingOptions = OptionsOf<typeof shapeBoostingStage>;
export const shapeBoosting: StageRun<ShapeBoostingOptions> = runnerOf(shapeBoostingStage);
export type DensityPcaOptions = OptionsOf<typeof densityPcaStage>;
export const densityPca: StageRun<DensityPcaOptions> = runnerOf(densityPcaStage);
export type TensorOptions = OptionsOf<typeof tensorStage>;
export const tensor: StageRun<TensorOptions> = runnerOf(tensorStage);
export type RicianOptions = OptionsOf<typeof ricianStage>;
export const rician: StageRun<RicianOptions> = runnerOf(ricianStage);
export type ProfileOptions = OptionsOf<typeof profileStage>;
export const profile: StageRun<ProfileOptions> = runnerOf(profileStage);

// The same models, on arrays.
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
export type { Summary } from './pipeline/summary.js';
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

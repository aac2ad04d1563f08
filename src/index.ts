// The public interface: stages, models on arrays, readers and writers. Each is a lasting promise.
import { type OptionsOf, runnerOf, type StageRun } from './pipeline/single-stage.js';
import { geeStage } from './methods/groups/gee/stage.js';
import { mageeStage } from './methods/groups/magee/stage.js';
import { marmStage } from './methods/groups/marm/stage.js';
import { bayesianTractStage } from './methods/tracts/bayesian-tract/stage.js';
import { confidenceRegionStage } from './methods/tracts/confidence-region/stage.js';
import { confoundersStage } from './methods/prediction/confounders/stage.js';
import { connectomeStage } from './methods/tracts/connectome/stage.js';
import { densityPcaStage } from './methods/curves/density-pca/stage.js';
import { ricianStage } from './methods/diffusion/rician/stage.js';
import { tensorStage } from './methods/diffusion/tensor/stage.js';
import { elasticDistanceStage } from './methods/curves/elastic-distance/stage.js';
import { elasticMeanStage } from './methods/curves/elastic-mean/stage.js';
import { elasticRegressionStage } from './methods/curves/elastic-regression/stage.js';
import { empiricalLikelihoodStage } from './methods/groups/empirical-likelihood/stage.js';
import { fieldAlignmentStage } from './methods/shapes/field-alignment/stage.js';
import { geodesicRegressionStage } from './methods/manifolds/geodesic-regression/stage.js';
import { glmStage } from './methods/groups/glm/stage.js';
import { imageOnScalarStage } from './methods/prediction/image-on-scalar/stage.js';
import { instrumentalStage } from './methods/prediction/instrumental/stage.js';
import { intrinsicRegressionStage } from './methods/manifolds/intrinsic-regression/stage.js';
import { jointModelStage } from './methods/prediction/joint-model/stage.js';
import { meanShapeStage } from './methods/shapes/mean-shape/stage.js';
import { medialRegressionStage } from './methods/manifolds/medial-regression/stage.js';
import { missingCovariatesStage } from './methods/clinical/missing-covariates/stage.js';
import { profileStage } from './methods/tracts/profile/stage.js';
import { profitStage } from './methods/tracts/profit/stage.js';
import { projectiveShapeStage } from './methods/shapes/projective-shape/stage.js';
import { scalarOnImageStage } from './methods/prediction/scalar-on-image/stage.js';
import { shapeBoostingStage } from './methods/curves/shape-boosting/stage.js';
import { shapeClustersStage } from './methods/shapes/shape-clusters/stage.js';
import { shapeTestStage } from './methods/shapes/shape-test/stage.js';
import { survivalAgreementStage } from './methods/clinical/survival-agreement/stage.js';
import { eapStage } from './methods/diffusion/eap/stage.js';
import { tsasmStage } from './methods/diffusion/tsasm/stage.js';
import { varyingCoefficientStage } from './methods/tracts/varying-coefficient/stage.js';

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
export { fitGee } from './methods/groups/gee/in-memory.js';
export { fitMagee } from './methods/groups/magee/in-memory.js';
export { fitMarm } from './methods/groups/marm/in-memory.js';
export { fitConfidenceRegion } from './methods/tracts/confidence-region/in-memory.js';
export { fitBayesianTract } from './methods/tracts/bayesian-tract/in-memory.js';
export { fitRician } from './methods/diffusion/rician/in-memory.js';
export { fitTensor } from './methods/diffusion/tensor/in-memory.js';
export { fitGlm } from './methods/groups/glm/in-memory.js';
export { fitVaryingCoefficient } from './methods/tracts/varying-coefficient/in-memory.js';
export { fitProfit } from './methods/tracts/profit/in-memory.js';
export { fitVaryingImages } from './methods/tracts/varying-coefficient/images.js';
export {
  fitScalarOnImage,
  predictScalarOnImage,
} from './methods/prediction/scalar-on-image/in-memory.js';
export { fitImageOnScalar } from './methods/prediction/image-on-scalar/in-memory.js';
export { fitInstrumental } from './methods/prediction/instrumental/in-memory.js';
export { fitConfounders } from './methods/prediction/confounders/in-memory.js';
export { fitJointModel } from './methods/prediction/joint-model/in-memory.js';
export { fitEap } from './methods/diffusion/eap/in-memory.js';
export { fitTsasm } from './methods/diffusion/tsasm/in-memory.js';
export { fitEmpiricalLikelihood } from './methods/groups/empirical-likelihood/in-memory.js';
export { fitMissingCovariates } from './methods/clinical/missing-covariates/in-memory.js';
export { fitSurvivalAgreement } from './methods/clinical/survival-agreement/in-memory.js';
export { fitConnectome } from './methods/tracts/connectome/in-memory.js';
export {
  fitIntrinsicMaps,
  fitIntrinsicRegression,
} from './methods/manifolds/intrinsic-regression/in-memory.js';
export { fitGeodesicRegression } from './methods/manifolds/geodesic-regression/in-memory.js';
export { fitMedialRegression } from './methods/manifolds/medial-regression/in-memory.js';
export { fitMeanShape } from './methods/shapes/mean-shape/in-memory.js';
export { fitShapeTest } from './methods/shapes/shape-test/in-memory.js';
export { fitShapeClusters } from './methods/shapes/shape-clusters/in-memory.js';
export { fitProjectiveShape } from './methods/shapes/projective-shape/in-memory.js';
export { fitFieldAlignment } from './methods/shapes/field-alignment/in-memory.js';
export { fitElasticDistance } from './methods/curves/elastic-distance/in-memory.js';
export { fitElasticMean } from './methods/curves/elastic-mean/in-memory.js';
export { fitElasticRegression } from './methods/curves/elastic-regression/in-memory.js';
export { fitShapeBoosting } from './methods/curves/shape-boosting/in-memory.js';
export { fitDensityPca } from './methods/curves/density-pca/in-memory.js';
export { sampleBundle } from './methods/tracts/profile/in-memory.js';

export { readImage, readSurface } from './io/images.js';
export { writeImage } from './io/nifti/write.js';
export { readMatrix } from './io/matrix.js';
export { readStreamlines } from './io/streamlines/read.js';
export { readTable, writeTable } from './io/table.js';

export type { Table } from './stats/design/table.js';
export type { NumberMatrix } from './io/matrix.js';
export type { Image } from './io/nifti/read.js';
export type { ImageMeaning } from './io/nifti/write.js';
export type { ContrastResult } from './stats/glm/glm.js';
export type { Summary } from './pipeline/summary.js';
export type { ScanArrays, ScanFit } from './methods/diffusion/shared/in-memory.js';
export type { FitRicianOptions } from './methods/diffusion/rician/in-memory.js';
export type { FitTensorOptions } from './methods/diffusion/tensor/in-memory.js';
export type { FitConfidenceRegionOptions } from './methods/tracts/confidence-region/in-memory.js';
export type { RegionTables } from './methods/tracts/confidence-region/tables.js';
export type { BayesianTables } from './methods/tracts/bayesian-tract/model/tables.js';
export type { FitBayesianTractOptions } from './methods/tracts/bayesian-tract/in-memory.js';
export type { Mesh } from './domain/mesh.js';
export type { FitGeeOptions } from './methods/groups/gee/in-memory.js';
export type { FitMageeOptions } from './methods/groups/magee/in-memory.js';
export type { FitMarmOptions, MarmArrays } from './methods/groups/marm/in-memory.js';
export type { FieldArrays, FieldFit } from './analysis/field/in-memory.js';
export type { Tractogram } from './io/streamlines/read.js';
export type { Streamlines } from './domain/streamlines.js';
export type { BundleProfile, SampleBundleOptions } from './methods/tracts/profile/in-memory.js';
export type { MapArrays } from './methods/tracts/shared/bundles/map-arrays.js';
export type { FitGlmOptions, GlmArrays } from './methods/groups/glm/in-memory.js';
export type { ProfileArrays, TractArrays, TractFit } from './analysis/tract/in-memory.js';
export type { FitVaryingCoefficientOptions } from './methods/tracts/varying-coefficient/in-memory.js';
export type {
  FitVaryingImagesOptions,
  VaryingImagesFit,
} from './methods/tracts/varying-coefficient/images.js';
export type { VaryingTables } from './methods/tracts/varying-coefficient/tables.js';
export type { FitProfitOptions } from './methods/tracts/profit/in-memory.js';
export type { ProfitTables } from './methods/tracts/profit/model/profit.js';
export type { FitScalarOnImageOptions } from './methods/prediction/scalar-on-image/in-memory.js';
export type { WholeArrays, WholeFit } from './analysis/whole/in-memory.js';
export type { FitImageOnScalarOptions } from './methods/prediction/image-on-scalar/in-memory.js';
export type { FitInstrumentalOptions } from './methods/prediction/instrumental/in-memory.js';
export type { FitConfoundersOptions } from './methods/prediction/confounders/in-memory.js';
export type { FitJointModelOptions } from './methods/prediction/joint-model/in-memory.js';
export type {
  SparseArrays,
  SparseScanFit,
} from './methods/diffusion/shared/sparse-coding/in-memory.js';
export type { FitEapOptions } from './methods/diffusion/eap/in-memory.js';
export type { FitTsasmOptions } from './methods/diffusion/tsasm/in-memory.js';
export type { FitEmpiricalLikelihoodOptions } from './methods/groups/empirical-likelihood/in-memory.js';
export type { FitMissingCovariatesOptions } from './methods/clinical/missing-covariates/in-memory.js';
export type { FitSurvivalAgreementOptions } from './methods/clinical/survival-agreement/in-memory.js';
export type { Columns, TableFit } from './analysis/table/in-memory.js';
export type {
  ConnectomeArrays,
  ConnectomeFit,
  FitConnectomeOptions,
} from './methods/tracts/connectome/in-memory.js';
export type { FitIntrinsicRegressionOptions } from './methods/manifolds/intrinsic-regression/in-memory.js';
export type { FitGeodesicRegressionOptions } from './methods/manifolds/geodesic-regression/in-memory.js';
export type { FitMedialRegressionOptions } from './methods/manifolds/medial-regression/in-memory.js';
export type { FitMeanShapeOptions } from './methods/shapes/mean-shape/in-memory.js';
export type { FitShapeTestOptions } from './methods/shapes/shape-test/in-memory.js';
export type { FitShapeClustersOptions } from './methods/shapes/shape-clusters/in-memory.js';
export type { FitProjectiveShapeOptions } from './methods/shapes/projective-shape/in-memory.js';
export type { FitFieldAlignmentOptions } from './methods/shapes/field-alignment/in-memory.js';
export type { FitIntrinsicMapsOptions } from './methods/manifolds/intrinsic-regression/in-memory.js';
export type { SpecimenArrays } from './analysis/specimens/in-memory.js';
export type { FitElasticDistanceOptions } from './methods/curves/elastic-distance/in-memory.js';
export type { FitElasticMeanOptions } from './methods/curves/elastic-mean/in-memory.js';
export type { FitElasticRegressionOptions } from './methods/curves/elastic-regression/in-memory.js';
export type { FitShapeBoostingOptions } from './methods/curves/shape-boosting/in-memory.js';
export type { FitDensityPcaOptions } from './methods/curves/density-pca/in-memory.js';

// Written by "npm run interface" from methods/registry.ts. Do not edit.
// Each stage has a function on files, which returns what it writes to summary.json, and one on arrays.
import { type FitFunction, fitFunction, type FitOptions } from './analysis/fit-arrays.js';
import { glmStage } from './methods/groups/glm/stage.js';
import { analysis as glmAnalysis } from './methods/groups/glm/analysis.js';
import { marmStage } from './methods/groups/marm/stage.js';
import { analysis as marmAnalysis } from './methods/groups/marm/analysis.js';
import { geeStage } from './methods/groups/gee/stage.js';
import { analysis as geeAnalysis } from './methods/groups/gee/analysis.js';
import { mageeStage } from './methods/groups/magee/stage.js';
import { analysis as mageeAnalysis } from './methods/groups/magee/analysis.js';
import { empiricalLikelihoodStage } from './methods/groups/empirical-likelihood/stage.js';
import { analysis as empiricalLikelihoodAnalysis } from './methods/groups/empirical-likelihood/analysis.js';
import { varyingCoefficientStage } from './methods/tracts/varying-coefficient/stage.js';
import { analysis as varyingCoefficientAnalysis } from './methods/tracts/varying-coefficient/analysis.js';
import { confidenceRegionStage } from './methods/tracts/confidence-region/stage.js';
import { analysis as confidenceRegionAnalysis } from './methods/tracts/confidence-region/analysis.js';
import { profitStage } from './methods/tracts/profit/stage.js';
import { analysis as profitAnalysis } from './methods/tracts/profit/analysis.js';
import { bayesianTractStage } from './methods/tracts/bayesian-tract/stage.js';
import { analysis as bayesianTractAnalysis } from './methods/tracts/bayesian-tract/analysis.js';
import { scalarOnImageStage } from './methods/prediction/scalar-on-image/stage.js';
import { analysis as scalarOnImageAnalysis } from './methods/prediction/scalar-on-image/analysis.js';
import { imageOnScalarStage } from './methods/prediction/image-on-scalar/stage.js';
import { analysis as imageOnScalarAnalysis } from './methods/prediction/image-on-scalar/analysis.js';
import { instrumentalStage } from './methods/prediction/instrumental/stage.js';
import { analysis as instrumentalAnalysis } from './methods/prediction/instrumental/analysis.js';
import { confoundersStage } from './methods/prediction/confounders/stage.js';
import { analysis as confoundersAnalysis } from './methods/prediction/confounders/analysis.js';
import { jointModelStage } from './methods/prediction/joint-model/stage.js';
import { analysis as jointModelAnalysis } from './methods/prediction/joint-model/analysis.js';
import { missingCovariatesStage } from './methods/clinical/missing-covariates/stage.js';
import { analysis as missingCovariatesAnalysis } from './methods/clinical/missing-covariates/analysis.js';
import { survivalAgreementStage } from './methods/clinical/survival-agreement/stage.js';
import { analysis as survivalAgreementAnalysis } from './methods/clinical/survival-agreement/analysis.js';
import { intrinsicRegressionStage } from './methods/manifolds/intrinsic-regression/stage.js';
import { analysis as intrinsicRegressionAnalysis } from './methods/manifolds/intrinsic-regression/analysis.js';
import { geodesicRegressionStage } from './methods/manifolds/geodesic-regression/stage.js';
import { analysis as geodesicRegressionAnalysis } from './methods/manifolds/geodesic-regression/analysis.js';
import { medialRegressionStage } from './methods/manifolds/medial-regression/stage.js';
import { analysis as medialRegressionAnalysis } from './methods/manifolds/medial-regression/analysis.js';
import { meanShapeStage } from './methods/shapes/mean-shape/stage.js';
import { analysis as meanShapeAnalysis } from './methods/shapes/mean-shape/analysis.js';
import { shapeTestStage } from './methods/shapes/shape-test/stage.js';
import { analysis as shapeTestAnalysis } from './methods/shapes/shape-test/analysis.js';
import { shapeClustersStage } from './methods/shapes/shape-clusters/stage.js';
import { analysis as shapeClustersAnalysis } from './methods/shapes/shape-clusters/analysis.js';
import { projectiveShapeStage } from './methods/shapes/projective-shape/stage.js';
import { analysis as projectiveShapeAnalysis } from './methods/shapes/projective-shape/analysis.js';
import { fieldAlignmentStage } from './methods/shapes/field-alignment/stage.js';
import { analysis as fieldAlignmentAnalysis } from './methods/shapes/field-alignment/analysis.js';
import { elasticDistanceStage } from './methods/curves/elastic-distance/stage.js';
import { analysis as elasticDistanceAnalysis } from './methods/curves/elastic-distance/analysis.js';
import { elasticMeanStage } from './methods/curves/elastic-mean/stage.js';
import { analysis as elasticMeanAnalysis } from './methods/curves/elastic-mean/analysis.js';
import { elasticRegressionStage } from './methods/curves/elastic-regression/stage.js';
import { analysis as elasticRegressionAnalysis } from './methods/curves/elastic-regression/analysis.js';
import { shapeBoostingStage } from './methods/curves/shape-boosting/stage.js';
import { analysis as shapeBoostingAnalysis } from './methods/curves/shape-boosting/analysis.js';
import { densityPcaStage } from './methods/curves/density-pca/stage.js';
import { analysis as densityPcaAnalysis } from './methods/curves/density-pca/analysis.js';
import { tensorStage } from './methods/diffusion/tensor/stage.js';
import { analysis as tensorAnalysis } from './methods/diffusion/tensor/analysis.js';
import { ricianStage } from './methods/diffusion/rician/stage.js';
import { analysis as ricianAnalysis } from './methods/diffusion/rician/analysis.js';
import { tsasmStage } from './methods/diffusion/tsasm/stage.js';
import { analysis as tsasmAnalysis } from './methods/diffusion/tsasm/analysis.js';
import { eapStage } from './methods/diffusion/eap/stage.js';
import { analysis as eapAnalysis } from './methods/diffusion/eap/analysis.js';
import { profileStage } from './methods/tracts/profile/stage.js';
import { connectomeStage } from './methods/tracts/connectome/stage.js';
import { analysis as connectomeAnalysis } from './methods/tracts/connectome/analysis.js';
import { type OptionsOf, runnerOf, type StageRun } from './pipeline/single-stage.js';

/** A linear model at every voxel, vertex or tract node, with p-values corrected by permutation. */
export const glm: StageRun<GlmOptions> = runnerOf(glmStage);
export type GlmOptions = OptionsOf<typeof glmStage>;
export const fitGlm: FitFunction<typeof glmAnalysis, FitGlmOptions> = fitFunction(
  'fitGlm',
  glmStage,
  glmAnalysis,
);
export type FitGlmOptions = FitOptions<typeof glmStage, typeof glmAnalysis>;

/** Regression with adaptive smoothing that keeps edges, and bootstrap p-values. */
export const marm: StageRun<MarmOptions> = runnerOf(marmStage);
export type MarmOptions = OptionsOf<typeof marmStage>;
export const fitMarm: FitFunction<typeof marmAnalysis, FitMarmOptions> = fitFunction(
  'fitMarm',
  marmStage,
  marmAnalysis,
);
export type FitMarmOptions = FitOptions<typeof marmStage, typeof marmAnalysis>;

/** Longitudinal images with unequal visits, by generalised estimating equations. */
export const gee: StageRun<GeeOptions> = runnerOf(geeStage);
export type GeeOptions = OptionsOf<typeof geeStage>;
export const fitGee: FitFunction<typeof geeAnalysis, FitGeeOptions> = fitFunction(
  'fitGee',
  geeStage,
  geeAnalysis,
);
export type FitGeeOptions = FitOptions<typeof geeStage, typeof geeAnalysis>;

/** Longitudinal images with adaptive smoothing. */
export const magee: StageRun<MageeOptions> = runnerOf(mageeStage);
export type MageeOptions = OptionsOf<typeof mageeStage>;
export const fitMagee: FitFunction<typeof mageeAnalysis, FitMageeOptions> = fitFunction(
  'fitMagee',
  mageeStage,
  mageeAnalysis,
);
export type FitMageeOptions = FitOptions<typeof mageeStage, typeof mageeAnalysis>;

/** Tests at every location that assume no distribution, for single or repeated scans. */
export const empiricalLikelihood: StageRun<EmpiricalLikelihoodOptions> =
  runnerOf(empiricalLikelihoodStage);
export type EmpiricalLikelihoodOptions = OptionsOf<typeof empiricalLikelihoodStage>;
export const fitEmpiricalLikelihood: FitFunction<
  typeof empiricalLikelihoodAnalysis,
  FitEmpiricalLikelihoodOptions
> = fitFunction('fitEmpiricalLikelihood', empiricalLikelihoodStage, empiricalLikelihoodAnalysis);
export type FitEmpiricalLikelihoodOptions = FitOptions<
  typeof empiricalLikelihoodStage,
  typeof empiricalLikelihoodAnalysis
>;

/** Coefficient curves along tracts (FADTTS), with bootstrap tests and simultaneous bands. */
export const varyingCoefficient: StageRun<VaryingCoefficientOptions> =
  runnerOf(varyingCoefficientStage);
export type VaryingCoefficientOptions = OptionsOf<typeof varyingCoefficientStage>;
export const fitVaryingCoefficient: FitFunction<
  typeof varyingCoefficientAnalysis,
  FitVaryingCoefficientOptions
> = fitFunction('fitVaryingCoefficient', varyingCoefficientStage, varyingCoefficientAnalysis);
export type FitVaryingCoefficientOptions = FitOptions<
  typeof varyingCoefficientStage,
  typeof varyingCoefficientAnalysis
>;

/** Whole-tract tests without resampling, simultaneous bands, and component intervals. */
export const confidenceRegion: StageRun<ConfidenceRegionOptions> = runnerOf(confidenceRegionStage);
export type ConfidenceRegionOptions = OptionsOf<typeof confidenceRegionStage>;
export const fitConfidenceRegion: FitFunction<
  typeof confidenceRegionAnalysis,
  FitConfidenceRegionOptions
> = fitFunction('fitConfidenceRegion', confidenceRegionStage, confidenceRegionAnalysis);
export type FitConfidenceRegionOptions = FitOptions<
  typeof confidenceRegionStage,
  typeof confidenceRegionAnalysis
>;

/** Tests whether the mean tract profile changes over irregular visits. */
export const profit: StageRun<ProfitOptions> = runnerOf(profitStage);
export type ProfitOptions = OptionsOf<typeof profitStage>;
export const fitProfit: FitFunction<typeof profitAnalysis, FitProfitOptions> = fitFunction(
  'fitProfit',
  profitStage,
  profitAnalysis,
);
export type FitProfitOptions = FitOptions<typeof profitStage, typeof profitAnalysis>;

/** A Bayesian model of a tract's metrics together, with credible bands and subgroups. */
export const bayesianTract: StageRun<BayesianTractOptions> = runnerOf(bayesianTractStage);
export type BayesianTractOptions = OptionsOf<typeof bayesianTractStage>;
export const fitBayesianTract: FitFunction<typeof bayesianTractAnalysis, FitBayesianTractOptions> =
  fitFunction('fitBayesianTract', bayesianTractStage, bayesianTractAnalysis);
export type FitBayesianTractOptions = FitOptions<
  typeof bayesianTractStage,
  typeof bayesianTractAnalysis
>;

/** Predicts a score, class or count from whole images or profiles, with held-out error. */
export const scalarOnImage: StageRun<ScalarOnImageOptions> = runnerOf(scalarOnImageStage);
export type ScalarOnImageOptions = OptionsOf<typeof scalarOnImageStage>;
export const fitScalarOnImage: FitFunction<typeof scalarOnImageAnalysis, FitScalarOnImageOptions> =
  fitFunction('fitScalarOnImage', scalarOnImageStage, scalarOnImageAnalysis);
export type FitScalarOnImageOptions = FitOptions<
  typeof scalarOnImageStage,
  typeof scalarOnImageAnalysis
>;

/** Smooth coefficient maps from splines on triangles, with simultaneous corridors. */
export const imageOnScalar: StageRun<ImageOnScalarOptions> = runnerOf(imageOnScalarStage);
export type ImageOnScalarOptions = OptionsOf<typeof imageOnScalarStage>;
export const fitImageOnScalar: FitFunction<typeof imageOnScalarAnalysis, FitImageOnScalarOptions> =
  fitFunction('fitImageOnScalar', imageOnScalarStage, imageOnScalarAnalysis);
export type FitImageOnScalarOptions = FitOptions<
  typeof imageOnScalarStage,
  typeof imageOnScalarAnalysis
>;

/** The causal effect of an image or profile on an outcome, through instruments. */
export const instrumental: StageRun<InstrumentalOptions> = runnerOf(instrumentalStage);
export type InstrumentalOptions = OptionsOf<typeof instrumentalStage>;
export const fitInstrumental: FitFunction<typeof instrumentalAnalysis, FitInstrumentalOptions> =
  fitFunction('fitInstrumental', instrumentalStage, instrumentalAnalysis);
export type FitInstrumentalOptions = FitOptions<
  typeof instrumentalStage,
  typeof instrumentalAnalysis
>;

/** Finds hidden factors, such as scanner or motion, and adjusts for them. */
export const confounders: StageRun<ConfoundersOptions> = runnerOf(confoundersStage);
export type ConfoundersOptions = OptionsOf<typeof confoundersStage>;
export const fitConfounders: FitFunction<typeof confoundersAnalysis, FitConfoundersOptions> =
  fitFunction('fitConfounders', confoundersStage, confoundersAnalysis);
export type FitConfoundersOptions = FitOptions<typeof confoundersStage, typeof confoundersAnalysis>;

/** Relates an image to a repeated score and to the time of an event, together. */
export const jointModel: StageRun<JointModelOptions> = runnerOf(jointModelStage);
export type JointModelOptions = OptionsOf<typeof jointModelStage>;
export const fitJointModel: FitFunction<typeof jointModelAnalysis, FitJointModelOptions> =
  fitFunction('fitJointModel', jointModelStage, jointModelAnalysis);
export type FitJointModelOptions = FitOptions<typeof jointModelStage, typeof jointModelAnalysis>;

/** A generalised linear model that keeps rows with missing covariates, and its diagnostics. */
export const missingCovariates: StageRun<MissingCovariatesOptions> =
  runnerOf(missingCovariatesStage);
export type MissingCovariatesOptions = OptionsOf<typeof missingCovariatesStage>;
export const fitMissingCovariates: FitFunction<
  typeof missingCovariatesAnalysis,
  FitMissingCovariatesOptions
> = fitFunction('fitMissingCovariates', missingCovariatesStage, missingCovariatesAnalysis);
export type FitMissingCovariatesOptions = FitOptions<
  typeof missingCovariatesStage,
  typeof missingCovariatesAnalysis
>;

/** How well two readings of a censored event time agree, and when. */
export const survivalAgreement: StageRun<SurvivalAgreementOptions> =
  runnerOf(survivalAgreementStage);
export type SurvivalAgreementOptions = OptionsOf<typeof survivalAgreementStage>;
export const fitSurvivalAgreement: FitFunction<
  typeof survivalAgreementAnalysis,
  FitSurvivalAgreementOptions
> = fitFunction('fitSurvivalAgreement', survivalAgreementStage, survivalAgreementAnalysis);
export type FitSurvivalAgreementOptions = FitOptions<
  typeof survivalAgreementStage,
  typeof survivalAgreementAnalysis
>;

/** Regression of whole tensors, directions, rotations or shapes: at every location, or of one value a row. */
export const intrinsicRegression: StageRun<IntrinsicRegressionOptions> =
  runnerOf(intrinsicRegressionStage);
export type IntrinsicRegressionOptions = OptionsOf<typeof intrinsicRegressionStage>;
export const fitIntrinsicRegression: FitFunction<
  typeof intrinsicRegressionAnalysis,
  FitIntrinsicRegressionOptions
> = fitFunction('fitIntrinsicRegression', intrinsicRegressionStage, intrinsicRegressionAnalysis);
export type FitIntrinsicRegressionOptions = FitOptions<
  typeof intrinsicRegressionStage,
  typeof intrinsicRegressionAnalysis
>;

/** Regression of shapes or directions that can resist grossly wrong ones. */
export const geodesicRegression: StageRun<GeodesicRegressionOptions> =
  runnerOf(geodesicRegressionStage);
export type GeodesicRegressionOptions = OptionsOf<typeof geodesicRegressionStage>;
export const fitGeodesicRegression: FitFunction<
  typeof geodesicRegressionAnalysis,
  FitGeodesicRegressionOptions
> = fitFunction('fitGeodesicRegression', geodesicRegressionStage, geodesicRegressionAnalysis);
export type FitGeodesicRegressionOptions = FitOptions<
  typeof geodesicRegressionStage,
  typeof geodesicRegressionAnalysis
>;

/** Regression of medial representations, atom by atom. */
export const medialRegression: StageRun<MedialRegressionOptions> = runnerOf(medialRegressionStage);
export type MedialRegressionOptions = OptionsOf<typeof medialRegressionStage>;
export const fitMedialRegression: FitFunction<
  typeof medialRegressionAnalysis,
  FitMedialRegressionOptions
> = fitFunction('fitMedialRegression', medialRegressionStage, medialRegressionAnalysis);
export type FitMedialRegressionOptions = FitOptions<
  typeof medialRegressionStage,
  typeof medialRegressionAnalysis
>;

/** The Procrustes mean of landmarks, its confidence region, and the principal modes. */
export const meanShape: StageRun<MeanShapeOptions> = runnerOf(meanShapeStage);
export type MeanShapeOptions = OptionsOf<typeof meanShapeStage>;
export const fitMeanShape: FitFunction<typeof meanShapeAnalysis, FitMeanShapeOptions> = fitFunction(
  'fitMeanShape',
  meanShapeStage,
  meanShapeAnalysis,
);
export type FitMeanShapeOptions = FitOptions<typeof meanShapeStage, typeof meanShapeAnalysis>;

/** Whether groups share a mean shape, by permutation or bootstrap. */
export const shapeTest: StageRun<ShapeTestOptions> = runnerOf(shapeTestStage);
export type ShapeTestOptions = OptionsOf<typeof shapeTestStage>;
export const fitShapeTest: FitFunction<typeof shapeTestAnalysis, FitShapeTestOptions> = fitFunction(
  'fitShapeTest',
  shapeTestStage,
  shapeTestAnalysis,
);
export type FitShapeTestOptions = FitOptions<typeof shapeTestStage, typeof shapeTestAnalysis>;

/** Subgroups among planar shapes, by a mixture of factor analysers. */
export const shapeClusters: StageRun<ShapeClustersOptions> = runnerOf(shapeClustersStage);
export type ShapeClustersOptions = OptionsOf<typeof shapeClustersStage>;
export const fitShapeClusters: FitFunction<typeof shapeClustersAnalysis, FitShapeClustersOptions> =
  fitFunction('fitShapeClusters', shapeClustersStage, shapeClustersAnalysis);
export type FitShapeClustersOptions = FitOptions<
  typeof shapeClustersStage,
  typeof shapeClustersAnalysis
>;

/** The mean shape of objects in uncalibrated photographs, and its test against a design. */
export const projectiveShape: StageRun<ProjectiveShapeOptions> = runnerOf(projectiveShapeStage);
export type ProjectiveShapeOptions = OptionsOf<typeof projectiveShapeStage>;
export const fitProjectiveShape: FitFunction<
  typeof projectiveShapeAnalysis,
  FitProjectiveShapeOptions
> = fitFunction('fitProjectiveShape', projectiveShapeStage, projectiveShapeAnalysis);
export type FitProjectiveShapeOptions = FitOptions<
  typeof projectiveShapeStage,
  typeof projectiveShapeAnalysis
>;

/** Rigid alignment of marked points that do not correspond, such as molecules. */
export const fieldAlignment: StageRun<FieldAlignmentOptions> = runnerOf(fieldAlignmentStage);
export type FieldAlignmentOptions = OptionsOf<typeof fieldAlignmentStage>;
export const fitFieldAlignment: FitFunction<
  typeof fieldAlignmentAnalysis,
  FitFieldAlignmentOptions
> = fitFunction('fitFieldAlignment', fieldAlignmentStage, fieldAlignmentAnalysis);
export type FitFieldAlignmentOptions = FitOptions<
  typeof fieldAlignmentStage,
  typeof fieldAlignmentAnalysis
>;

/** Distances between curves that ignore their speed; clusters, and a classifier. */
export const elasticDistance: StageRun<ElasticDistanceOptions> = runnerOf(elasticDistanceStage);
export type ElasticDistanceOptions = OptionsOf<typeof elasticDistanceStage>;
export const fitElasticDistance: FitFunction<
  typeof elasticDistanceAnalysis,
  FitElasticDistanceOptions
> = fitFunction('fitElasticDistance', elasticDistanceStage, elasticDistanceAnalysis);
export type FitElasticDistanceOptions = FitOptions<
  typeof elasticDistanceStage,
  typeof elasticDistanceAnalysis
>;

/** The mean of curves whose points do not correspond, and the variance that groups explain. */
export const elasticMean: StageRun<ElasticMeanOptions> = runnerOf(elasticMeanStage);
export type ElasticMeanOptions = OptionsOf<typeof elasticMeanStage>;
export const fitElasticMean: FitFunction<typeof elasticMeanAnalysis, FitElasticMeanOptions> =
  fitFunction('fitElasticMean', elasticMeanStage, elasticMeanAnalysis);
export type FitElasticMeanOptions = FitOptions<typeof elasticMeanStage, typeof elasticMeanAnalysis>;

/** How outlines or paths change with covariates, without corresponding points. */
export const elasticRegression: StageRun<ElasticRegressionOptions> =
  runnerOf(elasticRegressionStage);
export type ElasticRegressionOptions = OptionsOf<typeof elasticRegressionStage>;
export const fitElasticRegression: FitFunction<
  typeof elasticRegressionAnalysis,
  FitElasticRegressionOptions
> = fitFunction('fitElasticRegression', elasticRegressionStage, elasticRegressionAnalysis);
export type FitElasticRegressionOptions = FitOptions<
  typeof elasticRegressionStage,
  typeof elasticRegressionAnalysis
>;

/** Additive models of planar shapes, with chosen terms and their main directions. */
export const shapeBoosting: StageRun<ShapeBoostingOptions> = runnerOf(shapeBoostingStage);
export type ShapeBoostingOptions = OptionsOf<typeof shapeBoostingStage>;
export const fitShapeBoosting: FitFunction<typeof shapeBoostingAnalysis, FitShapeBoostingOptions> =
  fitFunction('fitShapeBoosting', shapeBoostingStage, shapeBoostingAnalysis);
export type FitShapeBoostingOptions = FitOptions<
  typeof shapeBoostingStage,
  typeof shapeBoostingAnalysis
>;

/** How distributions differ between units that each give few values. */
export const densityPca: StageRun<DensityPcaOptions> = runnerOf(densityPcaStage);
export type DensityPcaOptions = OptionsOf<typeof densityPcaStage>;
export const fitDensityPca: FitFunction<typeof densityPcaAnalysis, FitDensityPcaOptions> =
  fitFunction('fitDensityPca', densityPcaStage, densityPcaAnalysis);
export type FitDensityPcaOptions = FitOptions<typeof densityPcaStage, typeof densityPcaAnalysis>;

/** Diffusion tensors, with FA, MD and the rest, for one scan or a cohort. */
export const tensor: StageRun<TensorOptions> = runnerOf(tensorStage);
export type TensorOptions = OptionsOf<typeof tensorStage>;
export const fitTensor: FitFunction<typeof tensorAnalysis, FitTensorOptions> = fitFunction(
  'fitTensor',
  tensorStage,
  tensorAnalysis,
);
export type FitTensorOptions = FitOptions<typeof tensorStage, typeof tensorAnalysis>;

/** ADC, T1, T2, linear and multi-compartment fits to magnitude images. */
export const rician: StageRun<RicianOptions> = runnerOf(ricianStage);
export type RicianOptions = OptionsOf<typeof ricianStage>;
export const fitRician: FitFunction<typeof ricianAnalysis, FitRicianOptions> = fitFunction(
  'fitRician',
  ricianStage,
  ricianAnalysis,
);
export type FitRicianOptions = FitOptions<typeof ricianStage, typeof ricianAnalysis>;

/** Denoises diffusion scans, by a sparse fit and smoothing that keeps edges. */
export const tsasm: StageRun<TsasmOptions> = runnerOf(tsasmStage);
export type TsasmOptions = OptionsOf<typeof tsasmStage>;
export const fitTsasm: FitFunction<typeof tsasmAnalysis, FitTsasmOptions> = fitFunction(
  'fitTsasm',
  tsasmStage,
  tsasmAnalysis,
);
export type FitTsasmOptions = FitOptions<typeof tsasmStage, typeof tsasmAnalysis>;

/** The density of displacements, and the directions of crossing fibres. */
export const eap: StageRun<EapOptions> = runnerOf(eapStage);
export type EapOptions = OptionsOf<typeof eapStage>;
export const fitEap: FitFunction<typeof eapAnalysis, FitEapOptions> = fitFunction(
  'fitEap',
  eapStage,
  eapAnalysis,
);
export type FitEapOptions = FitOptions<typeof eapStage, typeof eapAnalysis>;

/** Tract profiles: FA or any other map, sampled along bundles of streamlines. */
export const profile: StageRun<ProfileOptions> = runnerOf(profileStage);
export type ProfileOptions = OptionsOf<typeof profileStage>;

/** Counts between regions, their reliability, and an atlas of skeletons with profiles along it. */
export const connectome: StageRun<ConnectomeOptions> = runnerOf(connectomeStage);
export type ConnectomeOptions = OptionsOf<typeof connectomeStage>;
export const fitConnectome: FitFunction<typeof connectomeAnalysis, FitConnectomeOptions> =
  fitFunction('fitConnectome', connectomeStage, connectomeAnalysis);
export type FitConnectomeOptions = FitOptions<typeof connectomeStage, typeof connectomeAnalysis>;

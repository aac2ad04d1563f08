import type { Stage } from '../analysis/stage.js';
import { InputError } from '../common/errors.js';
import { quote, suggest } from '../common/wording.js';
import { missingCovariatesStage } from './clinical/missing-covariates/stage.js';
import { survivalAgreementStage } from './clinical/survival-agreement/stage.js';
import { densityPcaStage } from './curves/density-pca/stage.js';
import { elasticDistanceStage } from './curves/elastic-distance/stage.js';
import { elasticMeanStage } from './curves/elastic-mean/stage.js';
import { elasticRegressionStage } from './curves/elastic-regression/stage.js';
import { shapeBoostingStage } from './curves/shape-boosting/stage.js';
import { eapStage } from './diffusion/eap/stage.js';
import { ricianStage } from './diffusion/rician/stage.js';
import { tensorStage } from './diffusion/tensor/stage.js';
import { tsasmStage } from './diffusion/tsasm/stage.js';
import { empiricalLikelihoodStage } from './groups/empirical-likelihood/stage.js';
import { geeStage } from './groups/gee/stage.js';
import { glmStage } from './groups/glm/stage.js';
import { mageeStage } from './groups/magee/stage.js';
import { marmStage } from './groups/marm/stage.js';
import { geodesicRegressionStage } from './manifolds/geodesic-regression/stage.js';
import { intrinsicRegressionStage } from './manifolds/intrinsic-regression/stage.js';
import { medialRegressionStage } from './manifolds/medial-regression/stage.js';
import { confoundersStage } from './prediction/confounders/stage.js';
import { imageOnScalarStage } from './prediction/image-on-scalar/stage.js';
import { instrumentalStage } from './prediction/instrumental/stage.js';
import { jointModelStage } from './prediction/joint-model/stage.js';
import { scalarOnImageStage } from './prediction/scalar-on-image/stage.js';
import { fieldAlignmentStage } from './shapes/field-alignment/stage.js';
import { meanShapeStage } from './shapes/mean-shape/stage.js';
import { projectiveShapeStage } from './shapes/projective-shape/stage.js';
import { shapeClustersStage } from './shapes/shape-clusters/stage.js';
import { shapeTestStage } from './shapes/shape-test/stage.js';
import { bayesianTractStage } from './tracts/bayesian-tract/stage.js';
import { confidenceRegionStage } from './tracts/confidence-region/stage.js';
import { connectomeStage } from './tracts/connectome/stage.js';
import { profileStage } from './tracts/profile/stage.js';
import { profitStage } from './tracts/profit/stage.js';
import { varyingCoefficientStage } from './tracts/varying-coefficient/stage.js';

export const STAGES: readonly Stage[] = [
  glmStage,
  marmStage,
  geeStage,
  mageeStage,
  empiricalLikelihoodStage,
  varyingCoefficientStage,
  confidenceRegionStage,
  profitStage,
  bayesianTractStage,
  scalarOnImageStage,
  imageOnScalarStage,
  instrumentalStage,
  confoundersStage,
  jointModelStage,
  missingCovariatesStage,
  survivalAgreementStage,
  intrinsicRegressionStage,
  geodesicRegressionStage,
  medialRegressionStage,
  meanShapeStage,
  shapeTestStage,
  shapeClustersStage,
  projectiveShapeStage,
  fieldAlignmentStage,
  elasticDistanceStage,
  elasticMeanStage,
  elasticRegressionStage,
  shapeBoostingStage,
  densityPcaStage,
  tensorStage,
  ricianStage,
  tsasmStage,
  eapStage,
  profileStage,
  connectomeStage,
];

export function findStage(name: string): Stage {
  const stage = STAGES.find((candidate) => candidate.name === name);
  if (stage) return stage;
  const remedy = suggest(
    name,
    STAGES.map((candidate) => candidate.name),
  );
  throw new InputError(`There is no stage ${quote(name)}. ${remedy}`, 'use');
}

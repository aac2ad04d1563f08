import { InputError } from '../common/errors.js';
import { quote, suggest } from '../common/wording.js';
import { geeStage, mageeStage, marmStage } from './adaptive/declarations.js';
import { confidenceRegionStage } from './confidence-region/declaration.js';
import { bayesianTractStage } from './bayesian-tract/declaration.js';
import { ricianStage, tensorStage } from './diffusion/declarations.js';
import { glmStage } from './glm/declaration.js';
import { profileStage } from './profile/declaration.js';
import { profitStage } from './profit/declaration.js';
import { scalarOnImageStage } from './scalar-on-image/declaration.js';
import { imageOnScalarStage } from './image-on-scalar/declaration.js';
import { instrumentalStage } from './instrumental/declaration.js';
import { confoundersStage } from './confounders/declaration.js';
import { jointModelStage } from './joint-model/declaration.js';
import { eapStage, tsasmStage } from './tsasm/declarations.js';
import { empiricalLikelihoodStage } from './empirical-likelihood/declaration.js';
import { missingCovariatesStage } from './missing-covariates/declaration.js';
import { survivalAgreementStage } from './survival-agreement/declaration.js';
import { connectomeStage } from './connectome/declaration.js';
import { intrinsicRegressionStage } from './intrinsic-regression/declaration.js';
import { geodesicRegressionStage } from './geodesic-regression/declaration.js';
import { medialRegressionStage } from './medial-regression/declaration.js';
import { meanShapeStage } from './mean-shape/declaration.js';
import { shapeTestStage } from './shape-test/declaration.js';
import { shapeClustersStage } from './shape-clusters/declaration.js';
import { projectiveShapeStage } from './projective-shape/declaration.js';
import { fieldAlignmentStage } from './field-alignment/declaration.js';
import { elasticDistanceStage } from './elastic-distance/declaration.js';
import { elasticMeanStage } from './elastic-mean/declaration.js';
import { elasticRegressionStage } from './elastic-regression/declaration.js';
import { shapeBoostingStage } from './shape-boosting/declaration.js';
import { densityPcaStage } from './density-pca/declaration.js';
import type { Stage } from './stage.js';
import { varyingCoefficientStage } from './varying-coefficient/declaration.js';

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

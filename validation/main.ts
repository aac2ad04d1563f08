// `npm run validate`, or `npm run validate -- glm-null --write` for one study and its place in the docs.
import { gpusOnRealMaps, gpusOnRealScans, gpusOnRealTracts } from './gpu/real-data.js';
import {
  flipTable,
  GEE_SUITE,
  LIKELIHOOD_SUITE,
  MAGEE_SUITE,
  MARM_SUITE,
} from './real-noise/adaptive.js';
import { marmPowerOnRealNoise } from './real-noise/marm-power.js';
import { runStudies } from './run-studies.js';
import { GLM_SUITE } from './real-noise/glm.js';
import { suiteTable } from './real-noise/suite.js';
import { REGION_SUITE, VARYING_SUITE } from './real-noise/tracts.js';
import { agreementTable } from './studies/clinical/agreement.js';
import {
  missingCoverage,
  missingFitTests,
  missingInfluence,
} from './studies/clinical/missing-covariates.js';
import { boostingErrors, boostingRobustness } from './studies/curves/boosting.js';
import { curvesOnRealData } from './studies/curves/curves-real.js';
import { densityErrors } from './studies/curves/densities.js';
import {
  alignmentTable,
  elasticRates,
  fishTable,
  meanConvergence,
} from './studies/curves/elastic.js';
import { misfitFamilyRates, misfitPower } from './studies/diffusion/misfit-tests.js';
import { adcTable, errorCoverage, tensorBias } from './studies/diffusion/rician-fits.js';
import { tensorBesidePeers } from './studies/diffusion/tensor-real.js';
import {
  denoisingBesideMrtrix,
  peaksOnRealScans,
  sparseTables,
} from './studies/diffusion/tsasm.js';
import { smoothingComparison } from './studies/groups/adaptive-comparison.js';
import { marmNullRates, marmVariantRates, visitNullRates } from './studies/groups/adaptive-null.js';
import { adaptiveErrors, bivariatePower } from './studies/groups/adaptive-tables.js';
import {
  equationMisfit,
  tiltedSizes,
  tiltedVisits,
} from './studies/groups/empirical-likelihood.js';
import { glmNullRates } from './studies/groups/glm-null.js';
import { glmBesideMrtrix, glmOnPain } from './studies/groups/glm-peers.js';
import { robustEfficiency, robustErrors } from './studies/manifolds/geodesic.js';
import {
  curvedTestRates,
  intrinsicPower,
  intrinsicTable,
  intrinsicVisits,
} from './studies/manifolds/intrinsic.js';
import { medialRates } from './studies/manifolds/medial.js';
import { tensorRotations } from './studies/manifolds/tensor-maps.js';
import { confounderTable } from './studies/prediction/confounders.js';
import { featureErrors, featureTable } from './studies/prediction/features.js';
import {
  instrumentImageTable,
  instrumentNullRates,
  instrumentTable,
} from './studies/prediction/instrumental.js';
import { jointSpread, jointTable } from './studies/prediction/joint-model.js';
import {
  bootstrapCoverage,
  heldOutErrors,
  predictionOnRealData,
} from './studies/prediction/prediction-honesty.js';
import { bilinearTable, variationTable } from './studies/prediction/prediction-tables.js';
import { constantTable, splinesOnRealData, splineTable } from './studies/prediction/splines.js';
import { alignmentSuccess, steroidTable } from './studies/shapes/field-alignment.js';
import { projectiveCoverage, projectiveCubes } from './studies/shapes/projective.js';
import { clusterRecovery } from './studies/shapes/shape-clusters.js';
import { regionCoverage, shapeTestRates } from './studies/shapes/shape-inference.js';
import { shapesOnRealData } from './studies/shapes/shapes-real.js';
import { bayesianChainLengths, bayesianNullRates } from './studies/tracts/bayesian-null.js';
import { bayesianPower } from './studies/tracts/bayesian-power.js';
import { bayesianOnRealData } from './studies/tracts/bayesian-real.js';
import { regionDefaultRates, regionVariantRates } from './studies/tracts/confidence-region-null.js';
import { regionPower, regionSizes, regionsOnMs } from './studies/tracts/confidence-region.js';
import { atlasOfRealBundles, plantedAtlas } from './studies/tracts/connectome.js';
import { gmmGain, gmmImageRates, gmmRates } from './studies/tracts/gmm-null.js';
import { gmmTable } from './studies/tracts/gmm-table.js';
import { profilesBesideDipy } from './studies/tracts/profile-peers.js';
import { profitNullRates, profitOnRealData, profitTables } from './studies/tracts/profit.js';
import { sparseNullRates, sparseUnequalRates } from './studies/tracts/sparse-null.js';
import {
  sparseErrors,
  sparseOnRealData,
  sparseReconstruction,
} from './studies/tracts/sparse-tables.js';
import { tractNodeRates } from './studies/tracts/tract-nodes.js';
import { varyingNullRates } from './studies/tracts/varying-null.js';
import { varyingOnRealData } from './studies/tracts/varying-real.js';

await runStudies(
  {
    'real-glm': () => suiteTable(GLM_SUITE),
    'glm-null': glmNullRates,
    'glm-mrtrix': glmBesideMrtrix,
    'glm-pain': glmOnPain,
    'marm-null': marmNullRates,
    'marm-variants': marmVariantRates,
    'visits-null': visitNullRates,
    'adaptive-errors': adaptiveErrors,
    'marm-bivariate': bivariatePower,
    'marm-comparison': smoothingComparison,
    'marm-real-power': marmPowerOnRealNoise,
    'real-marm': () => flipTable(MARM_SUITE),
    'real-gee': () => flipTable(GEE_SUITE),
    'real-magee': () => flipTable(MAGEE_SUITE),
    'real-empirical-likelihood': () => flipTable(LIKELIHOOD_SUITE),
    'real-varying': () => suiteTable(VARYING_SUITE),
    'varying-null': varyingNullRates,
    'varying-real': varyingOnRealData,
    'tract-nodes': tractNodeRates,
    'real-region': () => suiteTable(REGION_SUITE),
    'region-ms': regionsOnMs,
    'region-sizes': regionSizes,
    'region-power': regionPower,
    'region-null': regionDefaultRates,
    'region-variants': regionVariantRates,
    'profit-tables': profitTables,
    'profit-null': profitNullRates,
    'profit-real': profitOnRealData,
    'bayesian-null': bayesianNullRates,
    'bayesian-chains': bayesianChainLengths,
    'bayesian-power': bayesianPower,
    'bayesian-real': bayesianOnRealData,
    'gmm-table': gmmTable,
    'gmm-null': gmmRates,
    'gmm-gain': gmmGain,
    'gmm-images': gmmImageRates,
    'sparse-errors': sparseErrors,
    'sparse-curves': sparseReconstruction,
    'sparse-null': sparseNullRates,
    'sparse-unequal': sparseUnequalRates,
    'sparse-real': sparseOnRealData,
    'variation-table': variationTable,
    'bilinear-table': bilinearTable,
    'features-table': featureTable,
    'features-errors': featureErrors,
    'held-out-error': heldOutErrors,
    'prediction-bootstrap': bootstrapCoverage,
    'prediction-real': predictionOnRealData,
    'splines-table': splineTable,
    'splines-constant': constantTable,
    'splines-real': splinesOnRealData,
    'joint-table': jointTable,
    'joint-spread': jointSpread,
    'instrumental-images': instrumentImageTable,
    'instrumental-table': instrumentTable,
    'instrumental-null': instrumentNullRates,
    'confounders-table': confounderTable,
    'tilted-sizes': tiltedSizes,
    'tilted-visits': tiltedVisits,
    'tilted-misfit': equationMisfit,
    'missing-fit': missingFitTests,
    'missing-coverage': missingCoverage,
    'missing-influence': missingInfluence,
    'agreement-table': agreementTable,
    'tsasm-table': sparseTables,
    'tsasm-peer': denoisingBesideMrtrix,
    'eap-real': peaksOnRealScans,
    'connectome-planted': plantedAtlas,
    'connectome-real': atlasOfRealBundles,
    'intrinsic-table': intrinsicTable,
    'intrinsic-power': intrinsicPower,
    'intrinsic-visits': intrinsicVisits,
    'curved-tests': curvedTestRates,
    'tensor-rotations': tensorRotations,
    'robust-efficiency': robustEfficiency,
    'robust-errors': robustErrors,
    'medial-null': medialRates,
    'shape-regions': regionCoverage,
    'shape-tests': shapeTestRates,
    'shape-clusters': clusterRecovery,
    'projective-cubes': projectiveCubes,
    'projective-null': projectiveCoverage,
    'field-alignment': alignmentSuccess,
    'field-steroids': steroidTable,
    'shapes-real': shapesOnRealData,
    'elastic-alignment': alignmentTable,
    'elastic-means': meanConvergence,
    'elastic-fish': fishTable,
    'elastic-null': elasticRates,
    'boosting-errors': boostingErrors,
    'boosting-robustness': boostingRobustness,
    'density-errors': densityErrors,
    'curves-real': curvesOnRealData,
    'tensor-peers': tensorBesidePeers,
    'adc-table': adcTable,
    'tensor-bias': tensorBias,
    'fit-coverage': errorCoverage,
    'misfit-power': misfitPower,
    'misfit-null': misfitFamilyRates,
    'profile-dipy': profilesBesideDipy,
    'gpu-maps': gpusOnRealMaps,
    'gpu-scans': gpusOnRealScans,
    'gpu-tracts': gpusOnRealTracts,
  },
  'docs/validation.md',
);

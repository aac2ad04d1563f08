// `npm run validate`, or `npm run validate -- glm-null --write` for one study and its place in the docs.
import { runParts } from './markdown.js';
import { smoothingComparison } from './studies/adaptive-comparison.js';
import { marmNullRates, marmVariantRates, visitNullRates } from './studies/adaptive-null.js';
import { adaptiveErrors, bivariatePower } from './studies/adaptive-tables.js';
import { agreementTable } from './studies/agreement.js';
import { bayesianChainLengths, bayesianNullRates } from './studies/bayesian-null.js';
import { bayesianPower } from './studies/bayesian-power.js';
import { bayesianOnRealData } from './studies/bayesian-real.js';
import { boostingErrors, boostingRobustness } from './studies/boosting.js';
import { regionDefaultRates, regionVariantRates } from './studies/confidence-region-null.js';
import { regionPower, regionSizes, regionsOnMs } from './studies/confidence-region.js';
import { confounderTable } from './studies/confounders.js';
import { atlasOfRealBundles, plantedAtlas } from './studies/connectome.js';
import { curvesOnRealData } from './studies/curves-real.js';
import { densityErrors } from './studies/densities.js';
import { alignmentTable, elasticRates, fishTable, meanConvergence } from './studies/elastic.js';
import { equationMisfit, tiltedSizes, tiltedVisits } from './studies/empirical-likelihood.js';
import { featureErrors, featureTable } from './studies/features.js';
import { alignmentSuccess, steroidTable } from './studies/field-alignment.js';
import { robustEfficiency, robustErrors } from './studies/geodesic.js';
import { glmNullRates } from './studies/glm-null.js';
import { glmBesideMrtrix, glmOnPain } from './studies/glm-peers.js';
import { gmmGain, gmmImageRates, gmmRates } from './studies/gmm-null.js';
import { gmmTable } from './studies/gmm-table.js';
import {
  instrumentImageTable,
  instrumentNullRates,
  instrumentTable,
} from './studies/instrumental.js';
import {
  curvedTestRates,
  intrinsicPower,
  intrinsicTable,
  intrinsicVisits,
} from './studies/intrinsic.js';
import { jointSpread, jointTable } from './studies/joint-model.js';
import { medialRates } from './studies/medial.js';
import { misfitFamilyRates, misfitPower } from './studies/misfit-tests.js';
import {
  missingCoverage,
  missingFitTests,
  missingInfluence,
} from './studies/missing-covariates.js';
import {
  bootstrapCoverage,
  heldOutErrors,
  predictionOnRealData,
} from './studies/prediction-honesty.js';
import { bilinearTable, variationTable } from './studies/prediction-tables.js';
import { profilesBesideDipy } from './studies/profile-peers.js';
import { profitNullRates, profitOnRealData, profitTables } from './studies/profit.js';
import { projectiveCoverage, projectiveCubes } from './studies/projective.js';
import { adcTable, errorCoverage, tensorBias } from './studies/rician-fits.js';
import { clusterRecovery } from './studies/shape-clusters.js';
import { regionCoverage, shapeTestRates } from './studies/shape-inference.js';
import { shapesOnRealData } from './studies/shapes-real.js';
import { sparseNullRates } from './studies/sparse-null.js';
import { sparseErrors, sparseOnRealData, sparseReconstruction } from './studies/sparse-tables.js';
import { constantTable, splinesOnRealData, splineTable } from './studies/splines.js';
import { tensorRotations } from './studies/tensor-maps.js';
import { tensorBesidePeers } from './studies/tensor-real.js';
import { tractNodeRates } from './studies/tract-nodes.js';
import { denoisingBesideMrtrix, peaksOnRealScans, sparseTables } from './studies/tsasm.js';
import { varyingNullRates } from './studies/varying-null.js';
import { varyingOnRealData } from './studies/varying-real.js';

await runParts(
  {
    'glm-null': glmNullRates,
    'glm-mrtrix': glmBesideMrtrix,
    'glm-pain': glmOnPain,
    'marm-null': marmNullRates,
    'marm-variants': marmVariantRates,
    'visits-null': visitNullRates,
    'adaptive-errors': adaptiveErrors,
    'marm-bivariate': bivariatePower,
    'marm-comparison': smoothingComparison,
    'varying-null': varyingNullRates,
    'varying-real': varyingOnRealData,
    'tract-nodes': tractNodeRates,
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
  },
  'docs/validation.md',
);

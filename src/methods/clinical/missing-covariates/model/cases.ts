// Each subject's diagnostics: what their deletion does, and their conditional residuals.
import type { Routine } from '../../../../compute/routine.js';
import { caseDeletion, type DeletionMeasures } from './deletion.js';
import type { ChainFit } from './fit.js';
import { conditionalResiduals, type Residuals } from './residuals.js';

export interface CaseDiagnostics {
  deletion: DeletionMeasures;
  residuals: Residuals;
}

export const caseDiagnostics: Routine<ChainFit, CaseDiagnostics> = {
  home: ['methods/clinical/missing-covariates/model/cases.js', 'caseDiagnostics'],
  prepare(fit) {
    const deleted = caseDeletion(fit);
    return (subject) => ({
      deletion: deleted(subject),
      residuals: conditionalResiduals(fit, subject),
    });
  },
};

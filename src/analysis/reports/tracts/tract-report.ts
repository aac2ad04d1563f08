// What the reports of all tract models share.
import { groupedBy } from '../../../common/grouping.js';
import { counted, joined } from '../../../common/wording.js';
import type { NullLaw } from '../../../report/charts/distributions.js';
import type { Figure, Part, StageReport } from '../../../report/content.js';
import { deviations } from '../../../stats/checks/outlying.js';
import { MaximumNull } from '../../../stats/corrections/maximum-null.js';
import { type Covariate, testedCovariate } from '../../../stats/design/tested-covariate.js';
import type { NullRow } from '../../tract/rows.js';
import type { TractStudy } from '../../tract/study.js';
import { describeContrasts, modelName, sampleSize, SCORE_NAMES } from '../inference-wording.js';
import type { StoredResult } from '../stored-result.js';
import { type Checked, checksPart, describeChecks } from '../study-checks.js';
import type { EffectRow } from './effects.js';
import { metricName } from './panels.js';
import { groupProfiles } from './profiles.js';

export interface TractView {
  stored: StoredResult;
  study: TractStudy;
  /** The `local` table, if there is one. */
  local: EffectRow[];
}

/** A method's own share of the report. */
export type TractFigures = Pick<StageReport, 'parts' | 'methods'>;

const MOST_GROUPINGS = 3;

/** The first figure shows, and the rest are folded away. */
export function pagedParts(title: string, [first, ...more]: readonly Figure[]): Part[] {
  return first
    ? [
        { title, blocks: [first] },
        { title: `${title}: more`, blocks: more, isFolded: true },
      ]
    : [];
}

function groupings({ design, contrasts, sample }: TractStudy): Covariate[] {
  const tested = contrasts
    .map((contrast) => testedCovariate(design, contrast, sample.table))
    .map((covariate) => covariate.by ?? covariate);
  const distinct = groupedBy(tested, ({ name }) => name).map(([first]) => first);
  return distinct.length > 0
    ? distinct.slice(0, MOST_GROUPINGS)
    : [{ name: '', values: new Float64Array(design.rowCount), levels: ['All'] }];
}

async function nullsOf(stored: StoredResult, alpha: number): Promise<NullLaw[]> {
  return groupedBy(
    await stored.records<NullRow>('null'),
    ({ contrast, correction }) => `${contrast}, ${correction}`,
  ).map((rows) => {
    const { contrast, correction } = rows[0];
    const maxima = Float64Array.from(rows, ({ maximum }) => maximum);
    return {
      title: `${contrast}, ${correction}`,
      label: `Greatest ${SCORE_NAMES[correction]}`,
      maxima,
      threshold: new MaximumNull(maxima).threshold(alpha),
    };
  });
}

export async function tractReport(
  stored: StoredResult,
  study: TractStudy,
  options: { formula?: string; design?: string; alpha?: number },
  figuresOf: (view: TractView) => Promise<TractFigures>,
): Promise<StageReport> {
  const { tracts, sample, design } = study;
  const local = await stored.records<EffectRow>('local');
  const methodFigures = await figuresOf({ stored, study, local });
  // A formula's terms may only be adjusted for.
  const names = [...new Set(local.map(({ contrast }) => contrast))];
  const tested = {
    ...study,
    contrasts: study.contrasts.filter(({ name }) =>
      names.some((tested) => tested === name || tested.startsWith(`${name}: `)),
    ),
  };
  const checked: Checked = {
    study: tested,
    sample,
    nulls: await nullsOf(stored, options.alpha ?? 0.05),
    deviations: deviations(
      tracts.flatMap(({ metrics }) => [...metrics.values()]),
      design,
    ),
    p: groupedBy(local, ({ contrast }) => contrast).map((rows) => [
      rows[0].contrast,
      Float64Array.from(rows, ({ p }) => p).filter(Number.isFinite),
    ]),
  };
  const metrics = joined(
    [...new Set(tracts.flatMap((tract) => [...tract.metrics.keys()]))].map(metricName),
  );
  const scope = `${metrics} along ${counted(tracts.length, 'tract')} in ${sampleSize(sample, 'scan')}, with ${modelName(options)}`;
  return {
    findings: [
      `Tested: ${scope}.`,
      ...stored.summary.findings.slice(1),
      ...describeChecks(checked),
    ],
    parts: [
      ...methodFigures.parts,
      ...pagedParts(
        'Profiles',
        groupings(tested).flatMap((covariate) => groupProfiles(tracts, covariate)),
      ),
      checksPart(checked),
    ],
    methods: `We analysed ${scope}. ${local.length > 0 ? `${describeContrasts(tested)} ` : ''}${methodFigures.methods}`,
  };
}

import { fitSurvivalAgreement } from '../../../src/index.js';
import { mean, standardDeviation } from '../../../src/math/vectors.js';
import {
  AgreementModel,
  PARAMETERS,
} from '../../../src/methods/clinical/survival-agreement/model/mixture.js';
import { markdownTable } from '../../markdown.js';
import { replicate } from '../../replicates.js';
import { AGREEMENT, READINGS, readingStudy } from '../../simulator/clinical.js';
import { checkedCoverage } from '../../verdict.js';

export function modelOf(natural: readonly number[]): AgreementModel {
  return new AgreementModel(
    Float64Array.from(natural, (value, at) =>
      at === 0 ? Math.log(value / (1 - value)) : at === 7 ? Math.atanh(value) : Math.log(value),
    ),
  );
}

const PUBLISHED = [
  '0.597, 0.042, 0.044, 0.97',
  '0.911, 0.079, 0.082, 0.95',
  '1.532, 0.151, 0.148, 0.93',
  '1.355, 0.228, 0.234, 0.95',

  '1.229, 0.171, 0.169, 0.95',
  '1.408, 0.164, 0.175, 0.96',
  '1.332, 0.145, 0.147, 0.95',
  '0.496, 0.131, 0.143, 0.99',
];
const STUDIES = 500;
const SMALL = 60;

export async function agreementTable(): Promise<string> {
  const truth = modelOf(AGREEMENT);
  const names = [
    ...PARAMETERS.map(([name]) => name),
    'positive at 0.6',
    'positive at 1.5',
    'negative at 0.6',
    'negative at 1.5',
    'positive area',
    'negative area',
  ];
  const truths = [
    ...AGREEMENT,
    truth.positive(0.6),
    truth.positive(1.5),
    truth.negative(0.6),
    truth.negative(1.5),
    ...truth.areas(3),
  ];
  const measure = async (n: number): Promise<Float64Array[]> =>
    (
      await replicate(STUDIES, async (random) => {
        const fit = await fitSurvivalAgreement(readingStudy(n, random), {
          ...READINGS,
          horizon: 3,
        }).catch((error: Error) =>
          error.name === 'InputError' ? undefined : Promise.reject(error),
        );
        const rows = fit && [
          ...fit.tables.parameters,
          ...[19, 49, 119, 149].map((at) => fit.tables.curves[at]),
          ...fit.tables.areas,
        ];
        return truths.flatMap((trueValue, at) => {
          const { estimate, se, lower, upper } = (rows?.[at] ?? { se: NaN }) as Record<
            string,
            number
          >;
          return Number.isNaN(se)
            ? [NaN, NaN, NaN]
            : [estimate, se, Number(lower <= trueValue && trueValue <= upper)];
        });
      })
    ).map((values) => values.filter(Number.isFinite));
  const large = await measure(200);
  const small = await measure(SMALL);
  const coverage = (measures: Float64Array[], patients: number, at: number): string =>
    checkedCoverage({
      cell: `${patients} patients: ${names[at]}`,
      rate: mean(measures[3 * at + 2]),
      replicates: measures[0].length,
    });
  const rows = names.map((name, at) => [
    name,
    truths[at].toFixed(4),
    PUBLISHED[at] ?? '',
    ...[mean(large[3 * at]), standardDeviation(large[3 * at]), mean(large[3 * at + 1])].map(
      (value) => value.toFixed(3),
    ),
    coverage(large, 200, at),
    coverage(small, SMALL, at),
  ]);
  return `${markdownTable(['Quantity', 'True', 'Published mean, SD, SE, coverage', 'Mean', 'SD', 'SE', 'Coverage', `With ${SMALL} patients`], rows)}\n\n${STUDIES} studies of 200 patients, of which ${large[0].length} converged; with ${SMALL}, ${small[0].length} were fitted and converged. The Monte Carlo error of a coverage is 0.010.`;
}

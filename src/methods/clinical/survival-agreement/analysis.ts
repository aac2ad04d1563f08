import type { Sample } from '../../../analysis/inputs/sample.js';
import { type Method, type Result, type Study } from '../../../analysis/method.js';
import { type TablePlan } from '../../../analysis/table/method.js';
import { tableSource } from '../../../analysis/table/source.js';
import { eventColumn, numberColumn } from '../../../analysis/whole/columns.js';
import { blame, InputError } from '../../../common/errors.js';
import { counted, quote, shortNumber } from '../../../common/wording.js';
import { labelDistinct, positionsByLabel, range } from '../../../math/vectors.js';
import type { ModelContext } from '../../../stats/context.js';
import { labelColumn } from '../../../stats/design/table.js';
import { mapItems } from '../../../stats/tasks/map.js';
import { type Estimate, fitAgreement, isApart, isTied } from './model/fit.js';
import { PARAMETERS, type Patient } from './model/mixture.js';
import type { AgreementOptions } from './options.js';

const FEWEST_OF_A_KIND = 5;
const FEW_PATIENTS = 100;
const TIMES = 100;
const KINDS = ['positive', 'negative'] as const;

interface Group {
  name: string;
  patients: Patient[];
}

function readPatients(sample: Sample, options: AgreementOptions): Patient[] {
  for (const option of ['centralTime', 'centralEvent', 'localTime', 'localEvent', 'by'] as const)
    if (options[option]) blame(option, () => sample.requireValues(options[option]!));
  const timesOf = (): Float64Array[] =>
    (['centralTime', 'localTime'] as const).map((option) =>
      numberColumn(sample, options[option], option),
    );
  const before = timesOf();
  const places = new Map([...sample.kept].map((row, at) => [row, at]));
  sample.drop('a time that is not above 0', (row) =>
    before.every((times) => times[places.get(row)!] > 0) ? undefined : 'a time is not above 0',
  );
  const [central, local] = timesOf();
  const events = (['centralEvent', 'localEvent'] as const).map((option) =>
    eventColumn(sample, options[option], option),
  );
  return Array.from(central, (time, at) => {
    // Decimal times that differ by just the window may round to a little more.
    const isOne =
      events.every((happened) => happened[at]) &&
      Math.abs(time - local[at]) <= options.window * (1 + 1e-9);
    const [first, second] = [time, local[at]].map((readingTime, which) => ({
      time: isOne ? (time + local[at]) / 2 : readingTime,
      isEvent: events[which][at] === 1,
    }));
    return { central: first, local: second };
  });
}

async function fitGroups(
  groups: readonly Group[],
  horizon: number,
  { by, alpha }: AgreementOptions,
  context: ModelContext,
): Promise<Result> {
  const times = range(TIMES).map((at) => (horizon * (at + 1)) / TIMES);
  const fits = await mapItems(context, { key: 'Fitting groups', count: groups.length }, (item) => {
    const { name, patients } = groups[item];
    return { ...fitAgreement(patients, times, horizon, alpha), group: name, n: patients.length };
  });
  const where = (group: string): string => (by ? `For ${quote(group)}, the` : 'The');
  for (const { group, converged } of fits)
    if (!converged)
      context.warn(
        `${where(group)} fit did not converge, so it has no intervals. The data may have too few events that differ.`,
      );
  const shown = ({ estimate, lower, upper }: Estimate): string =>
    shortNumber(estimate) +
    (Number.isNaN(lower) ? '' : ` (${shortNumber(lower)} to ${shortNumber(upper)})`);
  return {
    tables: {
      parameters: fits.flatMap(({ group, parameters }) =>
        parameters.map((estimate, at) => ({ group, quantity: PARAMETERS[at][0], ...estimate })),
      ),
      curves: fits.flatMap((fit) =>
        KINDS.flatMap((quantity) =>
          times.map((time, at) => ({ group: fit.group, quantity, time, ...fit[quantity][at] })),
        ),
      ),
      areas: fits.flatMap(({ group, n, areas }) =>
        KINDS.map((quantity) => ({ group, quantity, n, ...areas[quantity] })),
      ),
    },
    results: {
      horizon,
      groups: fits.map(({ group, n, converged, logLikelihood, areas }) => ({
        group,
        n,
        converged,
        log_likelihood: logLikelihood,
        ...areas,
      })),
    },
    findings: fits.map(
      ({ group, n, areas }) =>
        `${where(group)} mean positive agreement of ${counted(n, 'patient')} is ${shown(areas.positive)}, and the negative ${shown(areas.negative)}.`,
    ),
  };
}

export function agreementMethod(options: AgreementOptions): Method<Study, TablePlan> {
  return {
    plan({ sample }, warn) {
      const patients = readPatients(sample, options);
      const labels = options.by ? labelColumn(sample.table, options.by) : patients.map(() => 'all');
      const groups = positionsByLabel(labelDistinct(labels)).map((rows) => ({
        name: labels[rows[0]]!,
        patients: rows.map((row) => patients[row]),
      }));
      for (const { name, patients: members } of groups) {
        const [tied, apart] = [isTied, isApart].map((test) => members.filter(test).length);
        const place = sample.whole.source + (options.by ? `, group ${quote(name)},` : '');
        if (Math.min(tied, apart) < FEWEST_OF_A_KIND)
          throw new InputError(
            `${place} has ${counted(tied, 'patient')} with equal event times and ${apart} whose readings differ, and the model needs ${FEWEST_OF_A_KIND} of each. Use more patients, or another "window".`,
            'table',
          );
        if (members.length < FEW_PATIENTS)
          warn(
            `${place} has ${counted(members.length, 'patient')}. With under ${FEW_PATIENTS} the intervals are rough.`,
          );
      }
      const {
        horizon = patients.reduce(
          (most, { central, local }) => Math.max(most, central.time, local.time),
          0,
        ),
      } = options;
      return {
        description: [
          `${counted(patients.filter(isTied).length, 'tie')}; ${counted(groups.length, 'group')}`,
        ],
        tables: ['parameters', 'curves', 'areas'],
        pieces: groups.length > 1 ? groups.length : undefined,
        work: { bytes: 0, serialSeconds: 1e-3 * patients.length, parallelSeconds: 0 },
        run: (context) => fitGroups(groups, horizon, options, context),
        report: async (view) => (await import('./report.js')).agreementReport(view, options),
      };
    },
  };
}

export const analysis = tableSource(agreementMethod);

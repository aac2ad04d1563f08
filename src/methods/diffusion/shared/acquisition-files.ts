// Reads what each scan's volumes were acquired with.
import type { PerRow } from '../../../analysis/inputs/study.js';
import type { PlanContext } from '../../../analysis/plan.js';
import { blame, InputError } from '../../../common/errors.js';
import { shown } from '../../../io/files.js';
import { findBeside, readNumbers, readVectors } from '../../../io/gradients.js';
import { readMatrix } from '../../../io/matrix.js';
import { type Cohort, textFiles } from './cohort.js';
import type { ScanSources } from './options.js';
import { type Acquisition, type ModelChoice, NEEDS } from './scan-analysis.js';

type Paths = Partial<Record<keyof Acquisition, string>>;

function readFile<Value>(
  option: string,
  given: string,
  read: (path: string) => Promise<Value[]>,
  context: PlanContext,
): Promise<PerRow<Value>> {
  return blame(option, async () => ({
    source: shown(context.resolve(given)),
    values: await read(context.input(given)),
  }));
}

async function readGradients(
  scan: string,
  paths: Paths,
  needsDirections: boolean,
  context: PlanContext,
): Promise<Acquisition> {
  const absent = (option: string): never => {
    throw new InputError(
      `There is no .${option.slice(0, -1)} file beside ${shown(scan)}. Give "${option}".`,
      option,
    );
  };
  const bvalsPath = paths.bvals ?? findBeside(scan, 'bval');
  const readBvals = (): Promise<PerRow<number>> =>
    readFile('bvals', bvalsPath ?? absent('bvals'), readNumbers, context);
  if (!needsDirections && bvalsPath) return { bvals: await readBvals() };
  const bvecsPath =
    paths.bvecs ??
    findBeside(scan, 'bvec') ??
    findBeside(scan, 'b') ??
    absent(bvalsPath ? 'bvecs' : 'bvals');
  const { source, values } = await readFile('bvecs', bvecsPath, readVectors, context);
  if (values[0].length === 3)
    return { bvals: await readBvals(), bvecs: { source, values, frame: 'fsl' } };
  if (paths.bvals)
    throw new InputError(
      `${source} has four columns, so it holds the b-values too. Leave out "bvals".`,
      'bvals',
    );
  return {
    bvals: { source, values: values.map((row) => row[3]) },
    bvecs: { source, values: values.map((row) => row.slice(0, 3)), frame: 'world' },
  };
}

export async function readAcquisitions(
  cohort: Cohort,
  { link }: Pick<ModelChoice, 'link'>,
  options: ScanSources,
  context: PlanContext,
): Promise<Acquisition[]> {
  const paths = cohort.members.map((): Paths => ({}));
  for (const name of ['bvals', 'bvecs', 'times', 'design'] as const) {
    const spec = options[name];
    if (typeof spec !== 'string') continue;
    (await blame(name, () => textFiles(cohort, spec, context))).forEach(
      (path, index) => (paths[index][name] = path),
    );
  }
  const read = async (
    scan: string,
    { times, design, ...gradients }: Paths,
  ): Promise<Acquisition> => {
    const [need] = NEEDS[link];
    if (need === 'bvals') return readGradients(scan, gradients, link === 'tensor', context);
    if (need === 'design' && design)
      return {
        design: await readFile(
          need,
          design,
          async (path) => (await readMatrix(path)).rows,
          context,
        ),
      };
    if (need === 'times' && times)
      return { times: await readFile(need, times, readNumbers, context) };
    return Array.isArray(options.times)
      ? { times: { source: '"times"', values: options.times } }
      : {};
  };
  const acquisitions: Acquisition[] = [];
  for (const [index, { path }] of cohort.members.entries())
    acquisitions.push(await read(path, paths[index]));
  return acquisitions;
}

import pLimit from 'p-limit';
import { requireMemory } from '../../common/memory.js';
import { counted, grouped, listSome } from '../../common/wording.js';
import type { Row } from '../../field/field.js';
import { voxelCount } from '../../field/grid.js';
import type { VoxelDomain } from '../../field/voxel-domain.js';
import { runGlm } from '../../models/voxel/glm/glm.js';
import { planTests } from '../../models/voxel/glm/plan-tests.js';
import type { PlannedTest } from '../../models/voxel/glm/plan-tests.js';
import { checkImages } from '../inputs/image-field.js';
import type { CheckedImages } from '../inputs/image-field.js';
import { selectObservations } from '../inputs/observations.js';
import { prepareField } from '../inputs/prepare-field.js';
import { readCovariates } from '../inputs/sample.js';
import { readStudySpec } from '../inputs/study-files.js';
import { buildStudy } from '../inputs/study.js';
import { settleInference } from '../options/inference.js';
import { contrastOutputs } from '../outputs/contrast-outputs.js';
import { contrastHeadlines, describeContrast } from '../outputs/headlines.js';
import { fileLabels } from '../outputs/labels.js';
import { writeMap, writeMask } from '../outputs/maps.js';
import { writeDesign, writePairing } from '../outputs/study-tables.js';
import {
  NODE_ITSELF,
  type Outcome,
  type Plan,
  type PlanContext,
  type RunContext,
} from '../stage.js';
import type { GlmStageOptions } from './declaration.js';

const FIXED_OUTPUTS = {
  mask: 'desc-analysed_mask.nii.gz',
  n: 'stat-n_statmap.nii.gz',
  design: 'design.tsv',
  pairing: 'pairing.tsv',
};
const MAPS_AT_ONCE = 3;

function describeTest({ contrast: { name, kind }, shuffler }: PlannedTest): string {
  if (!shuffler) return `${name}: ${kind} test`;
  const { count, exhaustive, scheme } = shuffler;
  const noun = { permute: 'permutation', flip: 'sign flip', both: 'signed permutation' }[
    scheme.kind
  ];
  const blocks =
    scheme.blocks &&
    { within: ' within blocks', whole: ' of whole blocks', both: ' of and within blocks' }[
      scheme.blocks.mode
    ];
  return `${name}: ${kind} test, ${exhaustive ? 'all ' : ''}${counted(count, noun)}${blocks ?? ''}`;
}

/** The rows, their float32 copy on the device, the results, and the volumes being written. */
function memoryNeeded(
  { bytes, domain }: CheckedImages,
  observations: number,
  tests: PlannedTest[],
  maps: number,
): number {
  const onDevice = tests.some(({ shuffler }) => shuffler) ? 4 * observations * domain.size : 0;
  return (
    NODE_ITSELF +
    bytes +
    onDevice +
    8 * (maps * domain.size + 2 * MAPS_AT_ONCE * voxelCount(domain.grid))
  );
}

export async function planGlm(given: GlmStageOptions, context: PlanContext): Promise<Plan> {
  const { warn } = context;
  const options = settleInference(given, warn);
  const table = await readCovariates(options, context);
  const spec = await readStudySpec(
    options,
    table,
    Object.keys(options.imageCovariates ?? {}),
    context,
  );
  const observations = await selectObservations(options, table, spec, context);
  const { sample } = observations;
  const study = buildStudy(sample, spec, warn);
  const tests = planTests(study, options, context.seed, warn);
  const images = await checkImages(observations, options.mask, context);

  const labels = fileLabels(study.contrasts.map(({ name }) => name));
  const files = study.contrasts.flatMap(({ name, kind }, index) =>
    contrastOutputs(kind, options).map((output) => ({
      ...output,
      index,
      key: `${name}.${output.key}`,
      file: `contrast-${labels[index]}_${output.file}`,
    })),
  );
  if (images) {
    const needed = memoryNeeded(images, sample.kept.size, tests, files.length);
    requireMemory(
      needed,
      context.memoryLimit,
      'This analysis',
      'Give a tighter "mask", or raise "memory".',
    );
  }

  const run = async (runContext: RunContext): Promise<Outcome> => {
    const { progress, output, timed } = runContext;
    const imageCovariates = new Map<string, Row[]>();
    const field: { domain: VoxelDomain; rows: Row[] } = { domain: images!.domain, rows: [] };
    const constant = await timed('read', async () => {
      field.rows = await images!.read(observations.images, 'Reading images', progress);
      for (const [name, sources] of observations.covariateImages) {
        imageCovariates.set(name, await images!.read(sources, `Reading ${name}`, progress));
      }
      return prepareField(
        field,
        imageCovariates.values(),
        { ...options, hasMask: options.mask !== undefined },
        runContext,
      );
    });
    const { n, contrasts } = await timed('model', () =>
      runGlm({ field, imageCovariates }, study, tests, options, runContext),
    );
    const { domain } = field;
    field.rows = [];

    await timed('write', async () => {
      const limit = pLimit(MAPS_AT_ONCE);
      const needed = files.filter(({ isNeeded, index }) => isNeeded?.(contrasts[index]) ?? true);
      await Promise.all(
        needed.map((file) =>
          limit(() => file.write(output(file.key), contrasts[file.index], domain)),
        ),
      );
      await writeMask(output('mask'), domain);
      await writeMap(output('n'), domain, n, { description: 'observations with a value' });
      await writeDesign(output('design'), study.design, sample.pick(sample.ids));
      await writePairing(output('pairing'), observations, context.resolve('.'));
    });
    const headlines = contrasts.map((result, index): [string, unknown] => [
      result.name,
      {
        ...contrastHeadlines(result, domain, options.heights),
        weights: study.contrasts[index].weights,
      },
    ]);
    return {
      rows: { used: sample.kept.size, dropped: sample.dropped },
      results: {
        locations: { analysed: domain.size, constant },
        contrasts: Object.fromEntries(headlines),
      },
      findings: [
        `${counted(sample.kept.size, 'observation')} at ${counted(domain.size, 'voxel')}${constant > 0 ? ` (${grouped(constant)} constant ones left out)` : ''}.`,
        ...contrasts.map((result) => describeContrast(result, domain, options.alpha)),
      ],
    };
  };

  return {
    options,
    description: [
      `${counted(sample.kept.size, 'observation')}; design columns: ${listSome(
        study.design.columns.map(({ name }) => name),
        12,
      )}`,
      ...tests.map(describeTest),
    ],
    outputs: { ...Object.fromEntries(files.map(({ key, file }) => [key, file])), ...FIXED_OUTPUTS },
    run,
  };
}

// The stage of any model of a field: pairs rows with images, runs the method, and writes its maps.
import { basename } from 'node:path';
import pLimit from 'p-limit';
import { InputError } from '../../common/errors.js';
import { stopIfShared } from '../../common/ledger.js';
import { collectGarbage } from '../../common/memory.js';
import { counted, grouped, listSome } from '../../common/wording.js';
import type { Workspace } from '../../common/workspace.js';
import type { Listing } from '../../report/content.js';
import { type CheckedImages, checkImages } from '../inputs/image-field.js';
import { type Observations, selectObservations } from '../inputs/observations.js';
import { readCovariates } from '../inputs/sample.js';
import { readStudySpec } from '../inputs/study-files.js';
import { buildStudy } from '../inputs/study.js';
import type { DesignOptions } from '../options/design.js';
import { type InferenceOptions, settleInference } from '../options/inference.js';
import type { FieldOptions, ImageOptions, TableOptions } from '../options/observations.js';
import type { Outcome } from '../outcome.js';
import { contrastOutputs } from '../outputs/contrast-outputs.js';
import { writeDeviations, writeMean, writePeaks } from '../outputs/data-checks.js';
import { contrastHeadlines, describeContrast } from '../outputs/headlines.js';
import { fileLabels } from '../outputs/labels.js';
import { namesP, writeMap, writeMask } from '../outputs/maps.js';
import {
  contrastListing,
  designListing,
  imagePairing,
  writeListing,
} from '../outputs/study-tables.js';
import type { Cost, Plan, PlanContext, RunContext } from '../stage.js';
import {
  lenderUnderCap,
  type MemoryPlan,
  planBeforeReading,
  type PlanFor,
  planMemory,
} from './memory-plan.js';
import {
  describeTest,
  isLongitudinal,
  type MethodFor,
  type MethodPlan,
  sharesOf,
} from './method.js';
import { type FieldSource, readField } from './read-field.js';
import { checkMeasureNames, type Responses, splitVolumes } from './responses.js';

export type FieldStageOptions = Partial<ImageOptions & FieldOptions> &
  Pick<ImageOptions, 'match' | 'missingImages'> &
  TableOptions &
  DesignOptions &
  InferenceOptions & {
    oneMinusP: boolean;
    subject?: string;
    measures?: ImageOptions['imageCovariates'];
    logTensors?: boolean;
  };

const MAPS_AT_ONCE = 3;

function costOf(
  { domain, bytesPerLocation, wholeSize }: CheckedImages,
  { workPerLocation }: MethodPlan,
  maps: number,
  { bytes, scratchBytes }: MemoryPlan,
): Cost {
  const valuesRead = (bytesPerLocation / 4) * wholeSize;
  return {
    bytes,
    scratchBytes,
    serialSeconds:
      workPerLocation.serialSeconds * domain.size + 1e-8 * valuesRead + 6e-8 * maps * wholeSize,
    parallelSeconds: workPerLocation.parallelSeconds * domain.size + 2e-8 * valuesRead,
  };
}

export async function planField<Options extends FieldStageOptions>(
  given: Options,
  methodFor: MethodFor<Options>,
  context: PlanContext,
): Promise<Plan> {
  const { warn } = context;
  const table = await readCovariates(given, context);
  const subject = isLongitudinal(given) ? { subject: given.subject ?? table?.id } : {};
  const options = settleInference(
    { ...given, ...subject },
    given.surface === undefined ? 'volume' : 'surface',
    warn,
  );
  const method = methodFor(options);
  const spec = await readStudySpec(
    { ...options, blocks: options.blocks ?? options.subject },
    table,
    Object.keys(options.imageCovariates ?? {}),
    context,
  );

  const measures = Object.entries(options.measures ?? {});
  if (options.measures) checkMeasureNames(Object.keys(options.measures));
  const first = measures[0]?.[1] ?? options.images;
  if (first === undefined)
    throw new InputError('There is nothing to analyse. Give "images" or "profiles".');
  const further = options.measures
    ? measures.slice(1)
    : spec.images.map((name) => [name, options.imageCovariates![name]] as const);
  const selected: Observations = await selectObservations(
    { ...options, images: first },
    further,
    table,
    spec,
    (sample) => method.requireValues?.(sample),
    context,
  );
  const responses: Responses =
    method.takesResponses && !options.measures
      ? await splitVolumes(selected, context)
      : {
          names: options.measures ? Object.keys(options.measures) : [''],
          observations: selected,
          areTensors: false,
        };
  const { sample } = selected;
  const study = buildStudy(sample, spec, warn);
  const planned = method.plan(study, sample, responses.names, context.seed, warn);
  const images = await checkImages(responses.observations, options, context);

  const labels = fileLabels(study.contrasts.map(({ name }) => name));
  const files = planned.tests.flatMap(({ contrast: { name }, statistic, maps }, index) =>
    contrastOutputs(statistic, maps, options).map((output) => ({
      ...output,
      index,
      key: `${name}.${output.key}`,
      file: `contrast-${labels[index]}_${output.file}`,
    })),
  );
  const planFor: PlanFor = (domain, hasGaps) =>
    planMemory(images!, planned, { domain, hasGaps, maps: files.length }, context);
  const hasMask = options.mask !== undefined;
  const early = images && planBeforeReading(images, hasMask, planFor, context);
  const pairing = (): Listing => imagePairing(selected, context.resolve('.'));

  const run = async (runContext: RunContext): Promise<Outcome> => {
    const { output, timed } = runContext;
    const { observations, areTensors } = responses;
    const source: FieldSource = {
      images: images!,
      zeros: options.zeros,
      smooth: options.smooth ?? 0,
      hasMask,
      memoryLimit: context.memoryLimit,
      sets: [['', observations.images], ...observations.covariateImages],
      takesLogarithms: areTensors && Boolean(options.logTensors),
    };
    const { field, others, memory } = await timed('read', () =>
      readField(source, early!, planFor, runContext),
    );
    const constant = images!.domain.size - field.domain.size;
    const workspace: Workspace = {
      threadBytes: memory.threadBytes,
      scratchFile: memory.storesData ? runContext.scratchFile : undefined,
      tidy: memory.storesRows || 2 * memory.bytes > context.memoryLimit ? collectGarbage : () => {},
    };
    workspace.tidy();
    const device = lenderUnderCap(memory, runContext);
    const { n, contrasts, maps } = await timed('model', () =>
      planned.run(field, others, { ...runContext, workspace, device }),
    );
    stopIfShared(runContext.ledger);
    workspace.tidy();
    const { domain } = field;
    await timed('write', async () => {
      const { design } = study;
      await writeMean(output('mean'), field);
      await writeDeviations(output('deviations'), field, design, sample);
      for (const [at, result] of contrasts.entries())
        await writePeaks(output(`${result.name}.peaks`), field, result, {
          design,
          contrast: study.contrasts[at],
          sample,
        });
    });
    field.rows = [];
    await timed('write', async () => {
      const limit = pLimit(MAPS_AT_ONCE);
      const needed = files.filter(({ isNeeded, index }) => isNeeded?.(contrasts[index]) ?? true);
      await Promise.all(
        needed.map((file) =>
          limit(() => file.write(output(file.key), contrasts[file.index], domain)),
        ),
      );
      for (const key of planned.maps)
        await writeMap(output(key), domain, maps![key], { description: key }, namesP(key) ? 1 : 0);
      await writeMask(output('mask'), domain);
      await writeMap(output('n'), domain, n, { description: 'observations with a value' });
      await writeListing(output('design'), designListing(study.design, sample));
      await writeListing(output('pairing'), pairing());
    });
    const headlines = contrasts.map((result, index): [string, unknown] => [
      result.name,
      {
        ...contrastHeadlines(result, domain, planned.heights),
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
        `${counted(sample.kept.size, 'observation')} at ${counted(domain.size, domain.noun)}${constant > 0 ? ` (${grouped(constant)} constant ones left out)` : ''}.`,
        ...contrasts.map((result) => describeContrast(result, domain, options.alpha)),
      ],
    };
  };

  const sharedMaps = ['n', 'mean', ...planned.maps];
  const mapLabels = fileLabels(sharedMaps);
  const outputs = [
    ...files.map(({ key, file }) => [key, file]),
    ...study.contrasts.map(({ name }, at) => [`${name}.peaks`, `contrast-${labels[at]}_peaks.tsv`]),
    ...sharedMaps.map((key, index) => [key, `stat-${mapLabels[index]}_statmap.nii.gz`]),
    ...Object.entries({
      mask: 'desc-analysed_mask.nii.gz',
      deviations: 'deviations.tsv',
      design: 'design.tsv',
      pairing: 'pairing.tsv',
    }),
  ];
  return {
    options,
    description: [
      `${counted(sample.kept.size, 'observation')}; design columns: ${listSome(
        study.design.columns.map(({ name }) => name),
        12,
      )}`,
      ...planned.tests.map(describeTest),
    ],
    outputs: Object.fromEntries(
      outputs.map(([key, file]) => [
        key,
        options.surface === undefined ? file : file.replace('.nii.gz', '.func.gii'),
      ]),
    ),
    preview: () => [
      ...(context.isPending(selected.images[0].path) ? [] : [pairing()]),
      designListing(study.design, sample),
      contrastListing(study),
    ],
    cost: images && costOf(images, planned, files.length, early!),
    tasks: sharesOf(planned),
    run,
    report: async (stored) => {
      const surface = options.surface && context.resolve(options.surface);
      return (await import('../reports/field-report.js')).fieldReport(stored, {
        study,
        sample,
        planned,
        options,
        files: selected.images.map(({ path }) => basename(path)),
        surface,
      });
    },
  };
}

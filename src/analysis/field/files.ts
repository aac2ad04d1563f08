import { basename } from 'node:path';
import { InputError } from '../../common/errors.js';
import { collectGarbage } from '../../common/memory.js';
import { counted } from '../../common/wording.js';
import type { Workspace } from '../../common/workspace.js';
import type { Listing } from '../../report/content.js';
import type { Table } from '../../stats/design/table.js';
import { warnOfData } from '../inputs/data-warnings.js';
import { type CheckedImages, checkImages } from '../inputs/image-field.js';
import { type Observations, selectObservations } from '../inputs/observations.js';
import { readCovariates } from '../inputs/sample.js';
import { readStudySpec } from '../inputs/study-files.js';
import { designedStudy, type StudySpec } from '../inputs/study.js';
import type { Needs } from '../method.js';
import type { DesignOptions } from '../options/design.js';
import { type InferenceOptions } from '../options/inference.js';
import type { FieldOptions, ImageOptions, TableOptions } from '../options/observations.js';
import {
  contrastListing,
  describeDesign,
  designListing,
  imagePairing,
  writeListing,
} from '../outputs/study-tables.js';
import type { Cost, PlanContext, RunContext } from '../plan.js';
import type { FileStudy } from '../source.js';
import { chooseSpace } from '../spaces/choose.js';
import {
  lenderUnderCap,
  type MemoryPlan,
  planBeforeReading,
  type PlanFor,
  planMemory,
} from './memory-plan.js';
import {
  describeTest,
  type FieldData,
  type FieldPlan,
  type MethodFor,
  settleMethod,
  type TestedField,
} from './method.js';
import { type FieldReading, readField } from './read-field.js';
import { checkMeasureNames, type Responses, splitVolumes } from './responses.js';
import { FieldOutputs } from './write.js';

export type FieldFileOptions = Partial<ImageOptions & FieldOptions> &
  Pick<ImageOptions, 'match' | 'missingImages'> &
  TableOptions &
  DesignOptions &
  InferenceOptions & {
    oneMinusP: boolean;
    subject?: string;
    measures?: ImageOptions['imageCovariates'];
    logTensors?: boolean;
  };

type ReadField = FieldData & { memory: MemoryPlan };

function costOf(
  { domain, bytesPerLocation, wholeSize }: CheckedImages,
  { workPerLocation }: FieldPlan,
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

/** Pairs each row with its images: one set, named measures, or the volumes of one file. */
async function pairResponses(
  options: FieldFileOptions,
  table: Table | undefined,
  spec: StudySpec,
  needs: Needs,
  context: PlanContext,
): Promise<Responses & { selected: Observations }> {
  const names = options.measures && Object.keys(options.measures);
  if (names) checkMeasureNames(names);
  const measures = Object.entries(options.measures ?? {});
  const images = measures[0]?.[1] ?? options.images;
  const further = names
    ? measures.slice(1)
    : spec.images.map((name) => [name, options.imageCovariates![name]] as const);
  if (images === undefined)
    throw new InputError('There is nothing to analyse. Give "images" or "profiles".');
  const selected = await selectObservations(
    { ...options, images },
    further,
    table,
    spec,
    needs,
    context,
  );
  return needs.takesResponses && !names
    ? { ...(await splitVolumes(selected, context)), selected }
    : { names: names ?? [''], observations: selected, areTensors: false, selected };
}

function confine(memory: MemoryPlan, limit: number, run: RunContext): Partial<RunContext> {
  const isTight = memory.storesRows || 2 * memory.bytes > limit;
  const workspace: Workspace = {
    threadBytes: memory.threadBytes,
    scratchFile: memory.storesData ? run.scratchFile : undefined,
    overflow: isTight ? run.scratchFile : undefined,
    tidy: isTight ? collectGarbage : () => {},
  };
  workspace.tidy();
  return { workspace, device: lenderUnderCap(memory, run) };
}

export async function fieldFromFiles<Options extends FieldFileOptions>(
  given: Options,
  methodFor: MethodFor<Options>,
  context: PlanContext,
): Promise<FileStudy<ReadField, TestedField>> {
  const { warn, memoryLimit } = context;
  const table = await readCovariates(given, context);
  const space = chooseSpace(given, context);
  const preset = space.tfcePreset;
  const { options, method } = settleMethod(given, methodFor, { table, preset }, warn);
  const spec = await readStudySpec(
    options,
    table,
    Object.keys(options.imageCovariates ?? {}),
    context,
  );
  const { names, observations, areTensors, selected } = await pairResponses(
    options,
    table,
    spec,
    method,
    context,
  );
  const { sample } = selected;
  const study = { ...designedStudy(sample, spec, method, context), responses: names };
  const planned = method.plan(study, warn);
  const images = await checkImages(observations, options, context);

  const outputs = new FieldOutputs(study, planned, options, space);
  const maps = outputs.contrastFiles.length;
  const planFor: PlanFor = (domain, hasGaps) =>
    planMemory(images!, planned, { domain, hasGaps, maps }, context);
  const hasMask = options.mask !== undefined;
  const early = images && planBeforeReading(images, hasMask, planFor, context);
  const pairing = (): Listing => imagePairing(selected, context.resolve('.'));
  const reading = (): FieldReading => ({
    images: images!,
    zeros: options.zeros,
    smooth: options.smooth ?? 0,
    hasMask,
    memoryLimit,
    sets: [['', observations.images], ...observations.covariateImages],
    takesLogarithms: areTensors && Boolean(options.logTensors),
  });
  return {
    options,
    sample,
    planned,
    description: [
      `${counted(sample.kept.size, 'observation')}; ${describeDesign(study.design)}`,
      ...planned.tests.map(describeTest),
    ],
    outputs: outputs.fileNames(),
    preview: () => [
      ...(context.isPending(selected.images[0].path) ? [] : [pairing()]),
      designListing(study.design, sample),
      contrastListing(study),
    ],
    cost: images && costOf(images, planned, maps, early!),
    async read(run) {
      const data = await readField(reading(), early!, planFor, run);
      warnOfData([data.field.rows], study, run.warn);
      return data;
    },
    confine: (run, { memory }) => confine(memory, memoryLimit, run),
    async write(result, { output }, { field }) {
      await outputs.write(result, field, output);
      await writeListing(output('pairing'), pairing());
      return outputs.headlines(result, field.domain, images!.domain.size - field.domain.size);
    },
    report: async (stored) =>
      (await import('../reports/field-report.js')).fieldReport(stored, {
        study,
        sample,
        planned,
        options,
        files: selected.images.map(({ path }) => basename(path)),
        space,
      }),
  };
}

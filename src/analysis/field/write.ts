// The files and headlines of a model of locations.
import pLimit from 'p-limit';
import { counted, grouped } from '../../common/wording.js';
import type { AnyField } from '../../domain/any-rows.js';
import type { Domain } from '../../domain/domain.js';
import type { InferenceSettings } from '../../stats/corrections/settings.js';
import type { Headlines } from '../outcome.js';
import { type ContrastOutput, contrastOutputs } from '../outputs/contrast-outputs.js';
import { writeDeviations, writeMean, writePeaks } from '../outputs/data-checks.js';
import { contrastHeadlines, describeContrast, describeProcedures } from '../outputs/headlines.js';
import { fileLabels } from '../outputs/labels.js';
import { namesP, writeMask } from '../outputs/maps.js';
import { csvFiles, writeRecords } from '../outputs/records.js';
import { designListing, writeListing } from '../outputs/study-tables.js';
import { mapFile, maskFile, type Space } from '../spaces/space.js';
import type { FieldPlan, FieldStudy, TestedField } from './method.js';

type Settings = InferenceSettings & { oneMinusP: boolean };
type ContrastFile = Omit<ContrastOutput, 'file'> & { contrast: number; file: string };

const MAPS_AT_ONCE = 3;

export class FieldOutputs {
  readonly contrastFiles: ContrastFile[];
  private readonly labels: string[];

  constructor(
    private readonly study: FieldStudy,
    private readonly planned: FieldPlan,
    private readonly settings: Settings,
    private readonly space: Space,
  ) {
    this.labels = fileLabels(study.contrasts.map(({ name }) => name));
    this.contrastFiles = planned.tests.flatMap(({ contrast: { name }, statistic, maps }, index) =>
      contrastOutputs(statistic, maps, settings).map((output) => ({
        ...output,
        contrast: index,
        key: `${name}.${output.key}`,
        file: `contrast-${this.labels[index]}_${output.file(space)}`,
      })),
    );
  }

  /** By output key. */
  fileNames(): Record<string, string> {
    const { study, planned, labels, space } = this;
    const sharedMaps = ['n', 'mean', ...planned.maps];
    const mapLabels = fileLabels(sharedMaps);
    const names = [
      ...this.contrastFiles.map(({ key, file }) => [key, file]),
      ...study.contrasts.map(({ name }, at) => [
        `${name}.peaks`,
        `contrast-${labels[at]}_peaks.tsv`,
      ]),
      ...sharedMaps.map((key, at) => [key, mapFile(space, `stat-${mapLabels[at]}`)]),
    ];
    return {
      ...(Object.fromEntries(names) as Record<string, string>),
      mask: maskFile(space),
      deviations: 'deviations.tsv',
      design: 'design.tsv',
      pairing: 'pairing.tsv',
      ...csvFiles(planned.tables ?? []),
    };
  }

  /** It frees the field's rows as soon as it can. */
  async write(
    { n, contrasts, maps, tables = {} }: TestedField,
    field: AnyField,
    output: (key: string) => string,
  ): Promise<void> {
    const { design, sample } = this.study;
    const { domain } = field;
    const { space } = this;
    await writeMean(output('mean'), space, field);
    await writeDeviations(output('deviations'), field, design, sample);
    for (const [at, result] of contrasts.entries())
      await writePeaks(output(`${result.name}.peaks`), field, result, {
        design,
        contrast: this.study.contrasts[at],
        sample,
      });
    field.rows = [];
    const limit = pLimit(MAPS_AT_ONCE);
    await Promise.all(
      this.contrastFiles
        .filter(({ isNeeded, contrast }) => isNeeded?.(contrasts[contrast]) ?? true)
        .map((file) =>
          limit(() => file.write(output(file.key), contrasts[file.contrast], space, domain)),
        ),
    );
    for (const key of this.planned.maps)
      await space.writeMap(
        output(key),
        domain,
        maps![key],
        { description: key },
        namesP(key) ? 1 : 0,
      );
    await writeMask(output('mask'), space, domain);
    await space.writeMap(output('n'), domain, n, { description: 'observations with a value' });
    await writeListing(output('design'), designListing(design, sample));
    await writeRecords(tables, output);
  }

  /** @param constant How many locations were left out. */
  headlines({ contrasts }: TestedField, domain: Domain, constant: number): Headlines {
    const { study, planned, settings } = this;
    const byContrast = contrasts.map((result, at): [string, unknown] => [
      result.name,
      {
        ...contrastHeadlines(result, this.space, domain, planned.heights),
        weights: study.contrasts[at].weights,
      },
    ]);
    const leftOut = constant > 0 ? ` (${grouped(constant)} constant ones left out)` : '';
    return {
      results: {
        locations: { analysed: domain.size, constant },
        contrasts: Object.fromEntries(byContrast),
      },
      findings: [
        `${counted(study.sample.kept.size, 'observation')} at ${counted(domain.size, domain.noun)}${leftOut}.`,
        ...contrasts.map((result) => describeContrast(result, domain, settings.alpha)),
        ...describeProcedures(contrasts),
      ],
    };
  }
}

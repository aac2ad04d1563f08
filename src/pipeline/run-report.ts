// A run's report: a section from each stage as it ends, and then the page.
import { existsSync, readdirSync, rmdirSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { basename, join, relative, sep } from 'node:path';
import { requireOneVolume } from '../analysis/inputs/grids.js';
import { blame, InputError } from '../common/errors.js';
import { fileFault, isFile, shown } from '../io/files.js';
import { readImageHeader } from '../io/images.js';
import { isFree, removeSealed, writeSealed } from '../io/sealed-files.js';
import type { Figure } from '../report/content.js';
import type { Section } from '../report/page.js';
import type { PlannedJob } from './job.js';
import type { Summary } from './summary.js';

export interface ReportSettings {
  isWanted: boolean;
  /** Absolute, as is `background`. */
  folder: string;
  background?: string;
  force: boolean;
}

const REPORT_FILE = 'report.html';
const FIGURES = 'figures';

function removeFigures(folder: string): void {
  if (!existsSync(folder) || isFile(folder)) return;
  for (const name of readdirSync(folder))
    if (name.endsWith('.svg')) removeSealed(join(folder, name));
  if (readdirSync(folder).length === 0) rmdirSync(folder);
}

export class RunReport {
  private readonly path: string;
  private readonly stages: { name: string; job: PlannedJob; summary: Summary }[] = [];

  constructor(private readonly settings: ReportSettings) {
    this.path = join(settings.folder, REPORT_FILE);
  }

  /** Refuses, before any long work, what would stop the report at the end. */
  async check(): Promise<void> {
    const { isWanted, background, force } = this.settings;
    if (!isWanted) return;
    if (!isFree(this.path) && !(force && isFile(this.path)))
      throw new InputError(
        `${shown(this.path)} exists, and is not as voxtract wrote it. Move it, replace it with --force, or use --no-report.`,
      );
    if (background !== undefined)
      await blame('background', async () => requireOneVolume(await readImageHeader(background)));
  }

  /** Pictures of results that have been replaced go at once, in case no new ones come. */
  add(name: string, job: PlannedJob, summary: Summary, kept: boolean): void {
    this.stages.push({ name, job, summary });
    if (kept) return;
    removeSealed(this.path);
    removeFigures(join(job.output, FIGURES));
  }

  /** Gives the report's path, if one is wanted. */
  async write(): Promise<string | undefined> {
    if (!this.settings.isWanted) return undefined;
    try {
      const sections: Section[] = [];
      for (const stage of this.stages) sections.push(await this.sectionOf(stage));
      const { pageHtml } = await import('../report/page.js');
      await writeSealed(this.path, pageHtml(`Report: ${basename(this.settings.folder)}`, sections));
    } catch (error) {
      if (error instanceof Error)
        error.message = `The results are saved, but the report failed; --no-report skips it. ${error.message}`;
      throw error;
    }
    return this.path;
  }

  private async sectionOf({ name, job, summary }: RunReport['stages'][number]): Promise<Section> {
    const [{ StoredResult }, { citedReferences }] = await Promise.all([
      import('../analysis/reports/stored-result.js'),
      import('../analysis/reports/references.js'),
    ]);
    const report = await job.plan.report(
      new StoredResult(job.output, summary, this.settings.background),
    );
    const figures = report.parts.flatMap(({ blocks }) =>
      blocks.filter((block) => block.kind === 'figure'),
    );
    return {
      ...report,
      name,
      use: job.stage.name,
      warnings: summary.warnings,
      methods: `${report.methods} The analysis used the ${job.stage.name} stage of voxtract ${summary.version}${Number(summary.options.resamples ?? summary.options.draws) > 0 ? `, with seed ${summary.seed}` : ''}.`,
      references: citedReferences(job.stage.references, summary.options),
      files: await this.save(figures, join(job.output, FIGURES)),
    };
  }

  /** A file that someone has edited is kept, and the new figure takes another name. */
  private async save(figures: readonly Figure[], folder: string): Promise<Section['files']> {
    const [{ toSvg }, { folderLabels }] = await Promise.all([
      import('../report/drawing.js'),
      import('../analysis/outputs/labels.js'),
    ]);
    removeFigures(folder);
    const files: Section['files'] = new Map();
    for (const [at, stem] of folderLabels(figures.map(({ name }) => name)).entries()) {
      await mkdir(folder, { recursive: true }).catch((error: unknown) => {
        throw fileFault('write', folder, error);
      });
      let path = join(folder, `${stem}.svg`);
      for (let copy = 2; existsSync(path); copy++) path = join(folder, `${stem}-${copy}.svg`);
      await writeSealed(path, toSvg(figures[at].drawing, figures[at].caption).text);
      files.set(figures[at], relative(this.settings.folder, path).replaceAll(sep, '/'));
    }
    return files;
  }
}

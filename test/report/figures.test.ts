import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { XMLValidator } from 'fast-xml-parser';
import { parseHTML } from 'linkedom';
import { describe, expect, it } from 'vitest';
import { citedReferences } from '../../src/analysis/reports/references.js';
import { shortNumber } from '../../src/common/wording.js';
import { marm, readImage, readTable, tensor, varyingCoefficient } from '../../src/index.js';
import { readWritten, writeTable } from '../../src/io/table.js';
import { range } from '../../src/math/vectors.js';
import { SurfaceViews } from '../../src/report/brain/surface.js';
import { curvePanel, markedStretches } from '../../src/report/charts/curves.js';
import { signedColours } from '../../src/report/colours.js';
import { toSvg } from '../../src/report/drawing.js';
import { adjustedValues } from '../../src/stats/checks/adjusted-values.js';
import { deviations, outlyingLimit } from '../../src/stats/checks/outlying.js';
import { designFromMatrix } from '../../src/stats/design/design.js';
import { sphere } from '../../validation/simulator/sphere.js';
import { outputMap, outputPath, sample, scratch } from '../support/files.js';
import { expectClose, forAll, forAllAsync, noiseImages } from '../support/numbers.js';
import { csv, smallStudy } from '../tracts/support.js';
import { pageIn, pngOf, sidedPhantom, warmCentre } from './support.js';

const parsed = (drawing) =>
  parseHTML(`<html><body>${toSvg(drawing, '').text}</body></html>`).document;
const SIZE = { width: 300, height: 200 };

describe('sides', () => {
  it.each(['RAS', 'LAS'] as const)(
    'an effect on the left, stored as %s, is drawn beside the L',
    async (storage) => {
      const { output, run } = await sidedPhantom(storage);
      await run();
      const [, coronal, axial] = [...pageIn(output).querySelectorAll('figure image')];
      for (const image of [coronal, axial]) {
        const labels = [...image.parentNode.parentNode.querySelectorAll('text')];
        const [left, right] = ['L', 'R'].map((side) =>
          Number(labels.find((own) => own.textContent === side).getAttribute('x')),
        );
        expect(left).toBeLessThan(right);
        // The picture is 70 mm wide, about x = 0.
        expect(warmCentre(pngOf(image)).across).toBeCloseTo(0.5 - 16 / 70, 1);
      }
    },
  );

  it("a surface's left side shows from the left, and on the left from above", () => {
    const mesh = sphere(3, 50);
    const values = range(mesh.vertices.length / 3).map((vertex) =>
      mesh.vertices[3 * vertex] < -30 ? 3 : NaN,
    );
    const page = parsed(new SurfaceViews(mesh).draw(values, signedColours(2, 4, '')));
    const [left, right, above, below] = [...page.querySelectorAll('image')].map((image) =>
      warmCentre(pngOf(image)),
    );
    expect([left.count > 1000, right.count]).toEqual([true, 0]);
    expect([above.across < 0.25, below.across > 0.75]).toEqual([true, true]);
  });
});

describe('curves', () => {
  it('have a gap where a value is missing', () => {
    const points = [1, 2, NaN, 2, 1].map((y, x) => ({ x, y }));
    const page = parsed(
      curvePanel({ title: '', xLabel: '', yLabel: '', series: [{ points }] }, SIZE),
    );
    expect(page.querySelector('[aria-label=line] path').getAttribute('d').match(/M/g)).toHaveLength(
      2,
    );
  });

  it('mark stretches half way to the next node', () => {
    expect(markedStretches([0, 2, 4, 6, 8].map((x) => ({ x, isMarked: x !== 4 })))).toEqual([
      [0, 3],
      [5, 8],
    ]);
  });

  it('are well-formed SVG with any title', () => {
    forAll(
      fc.string({ unit: 'binary', maxLength: 60 }),
      (text) => {
        const drawing = curvePanel(
          {
            title: text,
            xLabel: text,
            yLabel: `<&"${text}`,
            series: [{ points: [{ x: 0, y: 1 }] }],
          },
          SIZE,
        );
        expect(XMLValidator.validate(toSvg(drawing, text).text)).toBe(true);
      },
      30,
    );
  });
});

it('names that look like code stay text, in the report, its figures and CSV', async () => {
  const script = '<script>alert(1)</script>';
  const sum = '=1+1';
  const study = smallStudy({ effect: 0.05 });
  const rows = [script, sum].flatMap((tract) =>
    study.ids.flatMap((id, scan) =>
      study.fa[scan].map((value, node) => [
        id,
        tract,
        node,
        value + (tract === sum ? study.md[scan][node] : 0),
      ]),
    ),
  );
  const folder = scratch({
    'nodes.csv': csv([['subject', 'tract', 'node', '<b>fa'], ...rows]),
    'people.csv': csv([
      ['subject', '<script>'],
      ...study.ids.map((id, scan) => [id, study.group[scan] ? '</svg><img src=x>' : sum]),
    ]),
  });
  const output = join(folder, 'out');
  await varyingCoefficient({
    profiles: join(folder, 'nodes.csv'),
    table: join(folder, 'people.csv'),
    formula: '~ `<script>`',
    resamples: 200,
    output,
  });
  const page = pageIn(output);
  expect(page.querySelectorAll('script, img, b')).toHaveLength(0);
  expect([...page.querySelectorAll('td')].map((cell) => cell.textContent)).toEqual(
    expect.arrayContaining([script, sum]),
  );
  for (const name of readdirSync(join(output, 'figures'))) {
    expect(name).toMatch(/^[\w-]+\.svg$/);
    expect(XMLValidator.validate(readFileSync(join(output, 'figures', name), 'utf8'))).toBe(true);
  }
  expect(readFileSync(outputPath(output, 'global'), 'utf8')).toMatch(/^'=1\+1,/m);
});

it('any names come back from a table as they were written', async () => {
  const path = join(scratch(), 'names.csv');
  const name = fc.string({ unit: fc.constantFrom(...'a#=,"\n <'), minLength: 1 });
  await forAllAsync(fc.array(fc.tuple(name, name)), async (rows) => {
    await writeTable(path, ['a', 'b'], rows);
    expect(await readWritten(path)).toEqual([['a', 'b'], ...rows]);
  });
});

describe('the data behind the checks', () => {
  const [age, dose, noise] = noiseImages(3, 40);

  it("lose the other covariates' effects, and keep the tested one's", () => {
    const centre = age.reduce((sum, own) => sum + own) / 40;
    const values = age.map((own, row) => 5 + 2 * own + 3 * dose[row]);
    expectClose(
      adjustedValues(values, [noise.map(() => 1), age, dose], [1]),
      dose.map((own) => 5 + 2 * centre + 3 * own),
      1e-7,
    );
  });

  it('single out a noisy subject, and not a group that differs', () => {
    const rows = noiseImages(20, 500).map((row, at) =>
      row.map((own) => (at === 7 ? 3 : 1) * own + 10 * (at % 2)),
    );
    const found = deviations([rows], designFromMatrix(range(20).map((at) => [1, at % 2])));
    expect(range(20).filter((at) => found[at] > outlyingLimit(found))).toEqual([7]);
  });

  it("are the images' own values at the peak", async () => {
    const output = scratch();
    const images = sample('group/{participant_id}_FA.nii.gz');
    const { results } = await marm({
      table: sample('group/participants.tsv'),
      images,
      mask: sample('group/truth-group.nii.gz'),
      formula: '~ group',
      scales: 2,
      resamples: 0,
      correction: 'none',
      output,
    });
    const [peak] = (await readTable(outputPath(output, 'group.peaks'))).rows;
    expect(peak.cells.slice(1, 4).map(Number)).toEqual(results.contrasts.group.peak.position);
    const z = await outputMap(output, 'group.z');
    const { data } = await readImage(images.replace('{participant_id}', 'sub-01'));
    expect(Number(peak.cells[5])).toBeCloseTo(
      data[z.indexOf(z.reduce((least, own) => Math.min(least, own)))],
      6,
    );
    expect(readdirSync(join(output, 'figures'))).toContain('group_scales.svg');
  });
});

it('a scan gets its diffusion figures', async () => {
  const output = scratch();
  await tensor({
    dwi: sample('scan/dwi.nii.gz'),
    diagnostics: ['outliers', 'goodness-of-fit'],
    resamples: 50,
    output,
  });
  expect(readdirSync(join(output, 'figures')).sort()).toEqual(
    ['colour-fa', 'fa', 'gradients', 'md', 'misfit', 'outliers', 'sigma'].map(
      (name) => `${name}.svg`,
    ),
  );
});

it('cites only what was run', () => {
  const all = [
    'Always',
    'tfce: Smith',
    'blocks: Winkler',
    'fdr-method by: Yekutieli',
    'rician, diagnostics: Li',
  ];
  expect(
    citedReferences(all, { correction: ['tfce'], 'fdr-method': 'bh', diagnostics: ['outliers'] }),
  ).toEqual(['Always', 'Smith', 'Li']);
});

it('writes numbers for reading', () => {
  expect([0.04999, -12345.6, 2.2e-14, 0, Infinity].map((value) => shortNumber(value))).toEqual([
    '0.05',
    '−12,346',
    '2.2e−14',
    '0',
    'Infinity',
  ]);
});

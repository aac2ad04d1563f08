import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { describe, expect, it, onTestFinished } from 'vitest';
import { glm, readSurface } from '../../src/index.js';
import { writeVertexMap } from '../../src/io/surface/gifti.js';
import { range } from '../../src/math/vectors.js';
import { sample, scratch } from '../support/files.js';
import { present } from '../support/requirements.js';
import { sidedPhantom, warmCentre } from './support.js';

const CHROMIUM = '/usr/bin/chromium';
const SOFTWARE_GL = ['--use-angle=swiftshader', '--enable-unsafe-swiftshader'];

/** `faults` gathers console errors, exceptions, and requests for anything but the page and its own data. */
async function open(folder, args = SOFTWARE_GL) {
  const browser = await chromium.launch({
    executablePath: CHROMIUM,
    args,
    chromiumSandbox: process.getuid() !== 0,
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const url = pathToFileURL(join(folder, 'report.html')).href;
  const faults = [];
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'request',
    (request) =>
      request.url() === url || /^(data|blob):/.test(request.url()) || faults.push(request.url()),
  );
  await page.goto(url);
  await page.locator('.viewer').scrollIntoViewIfNeeded();
  if (args === SOFTWARE_GL)
    await page.waitForSelector('.viewer[data-state=ready]', { timeout: 90_000 });
  /** A part of the canvas, above its colour bar. */
  const warmth = async (share = 1, least?) => {
    await page.locator('canvas').scrollIntoViewIfNeeded();
    const box = await page.locator('canvas').boundingBox();
    return warmCentre(
      await page.screenshot({
        clip: { ...box, width: share * box.width, height: 0.85 * box.height },
      }),
      least,
    );
  };
  return { page, faults, warmth };
}

describe.runIf(present('Chromium', existsSync(CHROMIUM)))('in Chromium', () => {
  it.each(['RAS', 'LAS'] as const)(
    'the viewer draws a %s volume, and its slider and table work',
    async (storage) => {
      const { output, run } = await sidedPhantom(storage, {
        contrasts: { '</script><script>alert(1)': 'intercept' },
      });
      await run();
      const { page, faults, warmth } = await open(output);
      // The axial view is the first third.
      const before = await warmth(1 / 3);
      expect(before.count).toBeGreaterThan(1000);
      expect(before.across).toBeLessThan(0.4);
      const survivors = Number(
        /(\d+) voxels in/.exec(await page.locator('#findings').textContent())[1],
      );
      expect(await page.locator('.shown').textContent()).toContain(`${survivors} shown`);

      await page.locator('.threshold').fill(await page.locator('.threshold').getAttribute('max'));
      expect((await warmth(1 / 3)).count).toBe(0);

      const row = page.locator('tr[data-layer]').nth(1);
      await row.click();
      const position = (await row.getAttribute('data-position')).replaceAll(' ', ', ');
      await expect.poll(() => page.locator('.place').textContent()).toBe(`at (${position}) mm`);
      expect(faults).toEqual([]);
    },
  );

  it('the viewer turns a surface to face its peak', async () => {
    const folder = scratch();
    const surface = sample('surface/cortex.surf.gii');
    const { vertices } = await readSurface(surface);
    // A patch at the front, on the left and above.
    const distance = (vertex) =>
      Math.hypot(...[-25, 30, 25].map((mm, axis) => vertices[3 * vertex + axis] - mm));
    for (const scan of range(10)) {
      const values = Float64Array.from(
        range(vertices.length / 3),
        (vertex) => (scan - 4.5) / 3 + 9 * Math.exp(-((distance(vertex) / 20) ** 2)),
      );
      await writeVertexMap(join(folder, `${scan}.shape.gii`), values, {});
    }
    const output = join(folder, 'out');
    await glm({ images: join(folder, '*.gii'), surface, correction: 'fwe', output });
    const { faults, warmth } = await open(output);
    // Lit from above, the lower half of the patch is dark.
    const { count, across, down } = await warmth(1, 30);
    expect(count).toBeGreaterThan(1000);
    expect(Math.hypot(across - 0.5, 0.85 * down - 0.5)).toBeLessThan(0.1);
    expect(faults).toEqual([]);
  });

  it('without WebGL, the figures and the table remain', async () => {
    const { output, run } = await sidedPhantom('RAS');
    await run();
    const { page, faults } = await open(output, ['--disable-3d-apis']);
    const shown = await Promise.all(
      ['.fallback', 'tr[data-layer]', 'canvas'].map((part) =>
        page.locator(part).first().isVisible(),
      ),
    );
    expect(shown).toEqual([true, true, false]);
    expect(warmCentre(await page.locator('figure svg').first().screenshot()).count).toBeGreaterThan(
      1000,
    );
    expect(faults).toEqual([]);
  });
});

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MeshGeometry } from '../../src/domain/mesh.js';
import { SurfaceDomain } from '../../src/domain/surface-domain.js';
import { fitGlm, glm, magee, readImage, readSurface } from '../../src/index.js';
import { mean, range } from '../../src/math/vectors.js';
import { sphere } from '../../validation/simulator/sphere.js';
import { outputMap, outputPath, sample, scratch } from '../support/files.js';
import { expectClose, forAllAsync, noiseImages } from '../support/numbers.js';
import { python } from '../support/programs.js';
import { hasPython } from '../support/requirements.js';

/** A unit square and a large triangle, which share vertex 2. */
const KITE = {
  vertices: [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 4, 1, 0, 1, 5, 0],
  triangles: [0, 1, 2, 0, 2, 3, 2, 4, 5],
};

test('vertex areas, and distances along the edges', () => {
  const domain = SurfaceDomain.masked(new MeshGeometry(KITE, ''));
  expectClose(domain.neighbours().areas, [1 / 3, 1 / 6, 7 / 3, 1 / 6, 2, 2], 1e-12);
  const { table, distances, distanceStride } = domain.stencil(2);
  const unit = (1 + Math.SQRT2) / 2;
  expect([...table.subarray(distanceStride, distanceStride + 4)]).toEqual([1, 0, 2, 3]);
  expectClose(
    distances.subarray(distanceStride, distanceStride + 4),
    [0, 1 / unit, 1 / unit, 2 / unit],
    1e-12,
  );
});

test('TFCE and cluster size weigh vertices by their area, in the map and in the kernel', async () => {
  const images = [1, 2, 3].map((value) => [value, value, 2 - value, -value, value, value]);
  const [{ corrected }] = (
    await fitGlm(
      { images, surface: KITE },
      { tail: 'greater', heights: 't', correction: ['tfce', 'cluster-size'] },
    )
  ).contrasts;
  const areas = [0.5, 0.5, 0, 0, 4, 4];
  expectClose(corrected['cluster-size'].scores, areas, 1e-12);
  expectClose(
    corrected.tfce.scores,
    areas.map((area) => (area * 12 ** 1.5) / 3),
    1e-9,
  );
  for (const { nullMaxima, scores } of Object.values(corrected))
    expectClose([nullMaxima[0]], [scores[4]], 1e-4);
});

test('smoothing spreads a point as far as the Gaussian', () => {
  const domain = SurfaceDomain.masked(new MeshGeometry(sphere(5, 100), ''));
  const values = new Float64Array(domain.size).fill(1, 5000, 5001);
  domain.smoother(20)(values);
  const squares =
    mean(values.map((value, at) => value * domain.geometry.distance(at, 5000) ** 2)) / mean(values);
  expectClose([Math.sqrt(4 * Math.LN2 * squares)], [20], 0.1);
});

describe.runIf(hasPython('nibabel'))('beside nibabel', () => {
  const mesh = sphere(1, 50);
  const images = noiseImages(8, 42).map((image) => image.map(Math.fround));
  const written = () => {
    const folder = scratch();
    python(
      `import nibabel as nib, os
from nibabel.gifti import GiftiImage, GiftiDataArray as Array
os.chdir(given["folder"])
points, faces, maps = np.reshape(given["vertices"], (-1, 3)).astype("f4"), np.reshape(given["triangles"], (-1, 3)).astype("i4"), np.array(given["images"], "f4")
nib.freesurfer.write_geometry("lh.white", points, faces)
GiftiImage(darrays=[Array(points, "pointset", ordering="F"), Array(faces, "triangle", encoding="ASCII")]).to_filename("a.surf.gii")
for index, values in enumerate(maps):
    nib.freesurfer.write_morph_data(f"{index}.lh.thickness", values)
    GiftiImage(darrays=[Array(values, encoding=["B64BIN", "B64GZ"][index % 2])]).to_filename(f"{index}.func.gii")
GiftiImage(darrays=[Array(values) for values in maps]).to_filename("all.time.gii")
nib.MGHImage(maps.T.reshape(42, 1, 1, 8), np.eye(4)).to_filename("all.mgz")
nib.MGHImage(np.arange(24, dtype="i2").reshape(2, 3, 4, order="F"), [[0, 0, 2, 5], [-1, 0, 0, 6], [0, 3, 0, 7], [0, 0, 0, 1]]).to_filename("volume.mgh")
result = 0`,
      { folder, ...mesh, images },
    );
    return (name) => join(folder, name);
  };

  test('every format gives the same study, and nibabel reads the result', async () => {
    const at = written();
    writeFileSync(
      at('lh.cortex.label'),
      `#!ascii label\n40\n${range(40)
        .map((vertex) => `${vertex} 0 0 0 0\n`)
        .join('')}`,
    );
    const mask = range(42).map((vertex) => Number(vertex < 40));
    const [expected] = (await fitGlm({ images, surface: mesh, mask }, { correction: 'tfce' }))
      .contrasts;
    for (const [surface, files] of [
      ['lh.white', '*.lh.thickness'],
      ['a.surf.gii', '*.func.gii'],
      ['lh.white', 'all.mgz'],
      ['lh.white', 'all.time.gii'],
    ]) {
      await glm({
        surface: at(surface),
        images: at(files),
        mask: at('lh.cortex.label'),
        correction: 'tfce',
        output: at('out'),
      });
      expectClose(await outputMap(at('out'), 'intercept.p_tfce'), expected.corrected.tfce.p, 1e-7);
    }
    const [values, intent, structure] = python(
      'import nibabel\nimage = nibabel.load(given)\nresult = [image.agg_data(), image.darrays[0].intent, image.meta["AnatomicalStructurePrimary"]]',
      outputPath(at('out'), 'intercept.stat'),
    );
    expectClose(
      values,
      expected.stat.map((value) => value || 0),
      1e-6,
    );
    expect([intent, structure]).toEqual([3, 'CortexLeft']);
    expect(await readImage(at('volume.mgh'))).toMatchObject({
      shape: [2, 3, 4],
      data: Float64Array.from(range(24)),
      affine: [
        [0, 0, 2, 5],
        [-1, 0, 0, 6],
        [0, 3, 0, 7],
        [0, 0, 0, 1],
      ],
    });
    await expect(glm({ images: at('all.mgz'), output: at('out') })).rejects.toThrow(
      /values on vertices. Give their mesh as "surface"/,
    );
    await expect(
      glm({ images: at('all.mgz'), surface: sample('surface/cortex.surf.gii'), output: at('out') }),
    ).rejects.toThrow(/42 values a map, but .* has 642 vertices/);
  });

  test('a damaged file is read or refused', async () => {
    const at = written();
    const originals = ['lh.white', 'a.surf.gii', '1.func.gii', '0.lh.thickness', 'volume.mgh'].map(
      (name) => [name, readFileSync(at(name))] as const,
    );
    await forAllAsync(
      fc.tuple(fc.nat(4), fc.nat(), fc.nat(255), fc.boolean()),
      async ([file, place, value, isCut]) => {
        const [name, bytes] = originals[file];
        const offset = place % Math.min(bytes.length, 700);
        writeFileSync(
          at(name),
          isCut ? bytes.subarray(0, offset) : Buffer.from(bytes).fill(value, offset, offset + 1),
        );
        const reading =
          file < 2
            ? readSurface(at(name)).then((own) => new MeshGeometry(own, ''))
            : readImage(at(name));
        expect(['read', 'InputError']).toContain(
          await reading.then(
            () => 'read',
            (error) => (error.name === 'InputError' ? error.name : error.stack),
          ),
        );
      },
      600,
    );
  });
});

test('magee finds the thinning patch on the sample surface, and p of 0.05 survives float32', async () => {
  const output = scratch();
  const { results } = await magee({
    table: sample('surface/visits.tsv'),
    surface: sample('surface/cortex.surf.gii'),
    images: sample('surface/{participant_id}_ses-{visit}_thickness.shape.gii'),

    formula: '~ group * years',
    contrasts: { c: 'group:years' },
    time: 'years',
    resamples: 20,
    output,
  });
  const p = await outputMap(output, 'c.p_fwe');
  const truth = (await readImage(sample('surface/truth.shape.gii'))).data;
  expect(p.filter((own) => own <= 0.05)).toHaveLength(
    results.contrasts['c'].corrections.fwe.significant,
  );
  expect(mean(p.filter((_, at) => truth[at]).map((own) => Number(own <= 0.05)))).toBeGreaterThan(
    0.7,
  );
});

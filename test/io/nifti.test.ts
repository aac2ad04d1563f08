import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { VoxelDomain } from '../../src/domain/voxel-domain.js';
import { readImage, writeImage } from '../../src/index.js';
import { maskedImageWriter } from '../../src/io/nifti/write.js';
import { diagonal, scratch } from '../support/files.js';
import { expectClose, forAllAsync } from '../support/numbers.js';
import { python } from '../support/programs.js';
import { hasPython, hasRealData, realData } from '../support/requirements.js';

async function expectAsNibabel(paths) {
  const expected = python(
    `import nibabel
def facts(image):
    values = image.get_fdata().ravel("F")
    unit = image.header.get_xyzt_units()[0] if hasattr(image.header, "get_xyzt_units") else "mm"
    return image.shape, image.affine[:3].ravel() * {"meter": 1000, "micron": 0.001}.get(unit, 1), values[:: 1 + values.size // 5000]
result = [facts(nibabel.load(path)) for path in given]`,
    paths,
  );
  for (const [index, [shape, affine, values]] of expected.entries()) {
    const image = await readImage(paths[index]);
    expect(image.shape, paths[index]).toEqual(shape);
    expectClose(image.affine.slice(0, 3).flat(), affine, 1e-5);
    const stride = 1 + Math.floor(image.data.length / 5000);
    expectClose(
      image.data.filter((_, at) => at % stride === 0),
      values,
      1e-12,
    );
  }
}

describe.runIf(hasPython('nibabel'))('reads as nibabel does', () => {
  test('every format, data type and byte order, scaled, with extensions', async () => {
    const paths = python(
      `import nibabel as nib
result = []
affine = nib.affines.from_matvec(nib.eulerangles.euler2mat(0.3, -0.2, 2.5) @ np.diag([2, 3, -1.5]), [10, -20, 5])
kinds = [(nib.Nifti1Image, ".nii"), (nib.Nifti2Image, ".nii.gz"), (nib.Nifti1Pair, ".hdr"), (nib.Nifti2Pair, ".img.gz"), (nib.Spm2AnalyzeImage, ".hdr")]
for kind, suffix in kinds:
    is_analyze = kind is nib.Spm2AnalyzeImage
    for dtype in "u1 i2 i4 f4 f8".split() + ([] if is_analyze else "i1 u2 u4 i8 u8".split()):
        for order in "<>":
            header = kind.header_class(endianness=order)
            header.set_data_dtype(dtype)
            image = kind(np.arange(120.0).reshape(3, 4, 5, 2) * 1.37, None, header)
            if is_analyze:
                image.header.set_zooms((2, 3, 4, 1))
                image.header["origin"][:3] = (2, 1, 4)
            else:
                image.header.extensions.append(nib.nifti1.Nifti1Extension(6, b"a comment"))
                image.header.set_qform(affine, 1)
                if order == "<":
                    image.header.set_sform(affine * [[1.1], [1], [1], [1]], 4)
            result.append(f"{given}/{len(result)}{suffix}")
            image.to_filename(result[-1])`,
      scratch(),
    );
    expect(paths).toHaveLength(90);
    await expectAsNibabel(paths);
  });

  test.runIf(hasRealData())('real files, or refuses them for the right reason', async () => {
    const refusals = {
      'nifti1.hdr': /\.img file is missing/,
      'nifti2.hdr': /\.img file is missing/,
      'analyze.hdr': /\.img file is missing/,
      'row_major.dconn.nii': /CIFTI/,
      'not-nifti.nii': /not a NIfTI/,
    };
    const readable = [];
    for (const entry of readdirSync(realData('nifti-formats'), {
      recursive: true,
      withFileTypes: true,
    })) {
      const path = join(entry.parentPath, entry.name);
      if (refusals[entry.name]) await expect(readImage(path)).rejects.toThrow(refusals[entry.name]);
      else if (/\.(nii|hdr)(\.gz)?$/.test(path)) readable.push(path);
    }
    expect(readable.length).toBeGreaterThan(12);
    await expectAsNibabel(readable);
  });

  test('what we write, with a qform that equals the sform', async () => {
    const folder = scratch();
    const affines = [
      diagonal(-2, 2, 2),
      diagonal(-1, -1, 3),
      [
        [0, 0, 2, 5],
        [-1, 0, 0, 6],
        [0, 3, 0, 7],
        [0, 0, 0, 1],
      ],
      [
        [0.6, -1.6, 0, 1],
        [0.8, 1.2, 0, 2],
        [0, 0, -1, 3],
        [0, 0, 0, 1],
      ],
    ];
    const paths = affines.map((_, index) => join(folder, `${index}.nii.gz`));
    for (const [index, affine] of affines.entries()) {
      const shape = index === 0 ? [40_000, 1, 2] : [2, 3, 4];
      await writeImage(paths[index], {
        shape,
        affine,
        data: Float32Array.from({ length: shape[0] * shape[1] * shape[2] }, (_, at) => at),
      });
    }
    await expectAsNibabel(paths);
    const qforms = python(
      'import nibabel\nresult = [nibabel.load(path).get_qform().ravel() for path in given]',
      paths,
    );
    affines.forEach((affine, index) => expectClose(qforms[index], affine.flat(), 1e-3));
  });
});

test('a masked image unpacks to its values, for any mask', async () => {
  const path = join(scratch(), 'a.nii.gz');
  const runs = fc.array(fc.oneof(fc.nat(20), fc.nat(40_000)), { minLength: 1, maxLength: 6 });
  await forAllAsync(runs, async (lengths) => {
    const mask = [...lengths.flatMap((length, run) => Array(length).fill(run % 2)), lengths[0] % 2];
    const domain = VoxelDomain.masked({ shape: [mask.length, 1, 1], affine: diagonal(1) }, mask);
    const volumes = [
      Float32Array.from(domain.voxels, (voxel) => voxel + 1),
      Float32Array.from(domain.voxels, () => NaN),
    ];
    await maskedImageWriter(domain)(path, [2], volumes, {});
    expectClose(
      (await readImage(path)).data,
      volumes.flatMap((values) => [...domain.toVolume(values)]),
      0,
    );
  });
});

describe('damaged files', () => {
  async function written(name) {
    const path = join(scratch(), name);
    await writeImage(path, {
      shape: [8, 8, 8],
      affine: diagonal(2),
      data: Float32Array.from({ length: 512 }, (_, at) => Math.sin(at)),
    });
    return [path, readFileSync(path)] as const;
  }

  test.each(['a.nii', 'a.nii.gz'])('%s cut short is refused', async (name) => {
    const [path, bytes] = await written(name);
    writeFileSync(path, bytes.subarray(0, -100));
    await expect(readImage(path)).rejects.toThrow(/a\.nii.* cut short/);
  });

  test('a header with any bytes changed is read or refused', async () => {
    const [path, bytes] = await written('a.nii');
    await forAllAsync(
      fc.array(fc.tuple(fc.nat(351), fc.nat(255)), { minLength: 4, maxLength: 12 }),
      async (changes) => {
        const changed = Buffer.from(bytes);
        for (const [at, value] of changes) changed[at] = value;
        writeFileSync(path, changed);
        const outcome = await readImage(path).then(
          () => 'read',
          (error) => (error.name === 'InputError' ? 'refused' : error.stack),
        );
        expect(['read', 'refused']).toContain(outcome);
      },
      500,
    );
  });
});

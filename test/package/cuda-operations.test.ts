import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openDevice } from '../../src/compute/open-device.js';
import { scratch } from '../support/files.js';
import { hasSwiftShader, present } from '../support/requirements.js';

/** The `tf.` functions that our kernels call. */
function operationsUsed() {
  const files = readdirSync('src/compute/tensor', { recursive: true, encoding: 'utf8' }).filter(
    (name) => /(?<!backend)\.ts$/.test(name),
  );
  const source = files.map((name) => readFileSync(join('src/compute/tensor', name), 'utf8')).join();
  return new Set(Array.from(source.matchAll(/\btf\.(\w+)\(/g), ([, name]) => name));
}

test.runIf(present('the npm registry', process.env.VOXTRACT_REQUIRE_ALL) && hasSwiftShader())(
  'tfjs-node-gpu has every kernel that ours need',
  async () => {
    const folder = scratch();
    const tarball = execFileSync('npm', ['pack', '--silent', '@tensorflow/tfjs-node-gpu@4.22.0'], {
      cwd: folder,
      encoding: 'utf8',
    }).trim();
    execFileSync('tar', ['xzf', tarball, 'package/dist/register_all_kernels.js'], { cwd: folder });
    const registry = readFileSync(join(folder, 'package/dist/register_all_kernels.js'), 'utf8');
    const offered = new Set(Array.from(registry.matchAll(/kernels\/(\w+)/g), ([, name]) => name));

    const device = await openDevice({ device: 'webgpu', threads: 1 });
    const { tf } = device['backend'];
    const [square, indices] = [
      tf.tensor([
        [1, 2],
        [3, 4],
      ]),
      tf.tensor(Int32Array.of(0)),
    ];
    const flags = tf.greater(square, 2);
    const parameters = {
      ...{
        tensor: [[1]],
        ones: [[1]],
        zeros: [[1]],
        fill: [[1], 1],
        tidy: [() => 0],
        dispose: [[]],
        keep: [square],
      },
      ...{
        reshape: [square, [4]],
        slice: [square, 0, 1],
        gather: [square, indices],
        cast: [flags, 'float32'],
        clipByValue: [square, 0, 1],
      },
      ...{
        addN: [[square, square]],
        concat: [[square, square]],
        stack: [[square, square]],
        where: [flags, square, square],
        split: [square, 2],
      },
      ...{
        tile: [square, [1, 2]],
        broadcastTo: [square, [2, 2, 2]],
        logicalAnd: [flags, flags],
        logicalOr: [flags, flags],
        logicalNot: [flags],
      },
    };
    const binary = /^(add|sub|mul|div|matMul|pow|maximum|minimum|greater.*|less.*|equal)$/;
    const { kernelNames } = await tf.profile(() => {
      for (const name of operationsUsed())
        tf[name](...(parameters[name] ?? (binary.test(name) ? [square, square] : [square])));
    });
    await device.close();
    expect(kernelNames).toContain('BatchMatMul');
    expect(kernelNames.filter((name) => !offered.has(name))).toEqual([]);
  },
);

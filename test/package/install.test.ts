// These fetch packages, so they run only where VOXTRACT_REQUIRE_ALL is set, as in CI.
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { scratch } from '../support/files.js';
import { present } from '../support/requirements.js';

const run = (cwd, program, ...words) =>
  execFileSync(program, words, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** A repository of the working tree, so that packing cannot rebuild the `dist` that other tests use. */
function copyOfProject() {
  const folder = scratch();
  run(folder, 'git', 'init');
  run('.', 'git', `--git-dir=${folder}/.git`, 'add', '.');
  run(
    folder,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '-m',
    'copy',
  );
  run(folder, 'git', 'checkout', '.');
  return folder;
}

function expectToWorkFrom(source) {
  const folder = scratch({ 'package.json': '{"type": "module"}' });
  run(folder, 'npm', 'install', '--omit=optional', '--no-audit', '--prefer-offline', source);
  run(
    folder,
    'npx',
    'voxtract',
    'run',
    'node_modules/voxtract/pipelines/tracts.yaml',
    '--output',
    'out',
  );
  expect(readFileSync(join(folder, 'out/report.html'), 'utf8')).toContain('<svg');
  writeFileSync(
    join(folder, 'use.ts'),
    `import { fitGlm } from 'voxtract';
const p: number | undefined = (await fitGlm({ images: [[1], [2], [4]] }, { tail: 'greater', threads: 2 })).contrasts[0].corrected.fwe?.p[0];
console.log(p);`,
  );
  run(
    folder,
    resolve('node_modules/.bin/tsc'),
    'use.ts',
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--target',
    'es2022',
  );
  expect(run(folder, process.execPath, 'use.js')).toBe('0.125\n');
}

describe.runIf(present('the npm registry', process.env.VOXTRACT_REQUIRE_ALL))(
  'packages',
  { timeout: 400_000 },
  () => {
    test("the command and the library work from npm pack's tarball", () => {
      // The other test builds. This one packs the build that is here.
      const folder = scratch();
      const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
      for (const name of ['dist', 'docs', 'pipelines', 'data-samples'])
        cpSync(name, join(folder, name), { recursive: true });
      writeFileSync(join(folder, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
      run(folder, 'npm', 'pack');
      expectToWorkFrom(
        join(
          folder,
          readdirSync(folder).find((name) => name.endsWith('.tgz')),
        ),
      );
    });

    test('and from a git URL', () => expectToWorkFrom(`git+${pathToFileURL(copyOfProject())}`));
  },
);

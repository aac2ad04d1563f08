// Builds dist/: the WebAssembly kernels, the shaders, the library, and the command.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { build } from 'esbuild';

function run(script, args) {
  const path = createRequire(import.meta.url).resolve(script);
  execFileSync(process.execPath, [path, ...args], { stdio: 'inherit' });
}

function buildKernels() {
  run('assemblyscript/bin/asc.js', [
    'src/compute/cpu/assembly/index.ts',
    '--outFile',
    'dist/compute/cpu/kernels.wasm',
    '--enable',
    'simd,threads',
    '--runtime',
    'stub',
    '--use',
    'abort=',
    '--importMemory',
    '--sharedMemory',
    '--noExportMemory',
    '--initialMemory',
    '1',
    '--maximumMemory',
    '65536',
    // Debug keeps the functions' names, for profilers.
    '-O3',
    '--noAssert',
    '--debug',
    // These two concern 64-bit memory, and vectors passed to JavaScript; the kernels use neither.
    '--disableWarning',
    '112',
    '--disableWarning',
    '201',
  ]);
}

const plainTextWidth = {
  name: 'plain-text-width',
  setup(bundle) {
    bundle.onResolve({ filter: /^string-width$/ }, ({ importer }) =>
      importer.includes('cli-progress') ? undefined : { path: resolve('src/cli/text-width.ts') },
    );
  },
};

/** Bundled, because Node takes half a second to load the command's hundreds of modules singly. */
async function buildCommand() {
  const { metafile } = await build({
    entryPoints: ['src/cli/main.ts', 'src/cli/working-thread.ts'],
    outdir: 'dist/cli',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',

    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    legalComments: 'none',
    metafile: true,
    plugins: [plainTextWidth],
    external: ['webgpu', '@tensorflow/*', 'iconv-lite', 'canvas', 'read-excel-file/*'],
    banner: {
      js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);",
    },
  });
  chmodSync('dist/cli/main.js', 0o755);
  writeFileSync('dist/cli/BUNDLED-LICENSES.txt', licencesOf(metafile));
}

/** Every report holds a copy, so it carries its own licences. */
async function buildViewer() {
  const { metafile, outputFiles } = await build({
    entryPoints: ['src/report/viewer/browser.ts'],
    bundle: true,
    minify: true,
    format: 'iife',
    target: 'es2022',
    legalComments: 'none',
    write: false,
    metafile: true,
    // NiiVue loads these decoders only for Zarr files.
    external: ['numcodecs/*'],
  });
  const licences = licencesOf(metafile)
    .replaceAll('*/', '* /')
    .replaceAll('\r', '')
    .replaceAll('<', '‹');
  writeFileSync('dist/report/viewer.js', `${outputFiles[0].text}/*\n${licences}\n*/\n`);
}

function licencesOf(metafile) {
  const packageOf = (file) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [];
  const notices = new Map();
  for (const folder of new Set(Object.keys(metafile.inputs).flatMap(packageOf))) {
    const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    const text = files.map((file) => readFileSync(`${folder}/${file}`, 'utf8')).join('\n\n');
    notices.set(text, `${notices.get(text) ?? ''}== ${name} (${license})\n`);
  }
  return [...notices].map(([text, names]) => `${names}\n${text}`).join('\n\n');
}

rmSync('dist', { recursive: true, force: true });
buildKernels();
cpSync('src/compute/tensor/shaders', 'dist/compute/tensor/shaders', { recursive: true });
run('typescript/bin/tsc', ['-p', 'tsconfig.library.json']);
await buildCommand();
await buildViewer();

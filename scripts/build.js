// Compiles the kernels to WebAssembly and the source to dist/.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';

function run(script, args) {
  const path = createRequire(import.meta.url).resolve(script);
  execFileSync(process.execPath, [path, ...args], { stdio: 'inherit' });
}

rmSync('dist', { recursive: true, force: true });
run('assemblyscript/bin/asc.js', [
  'src/compute/cpu/assembly/index.ts',
  ...['--outFile', 'dist/compute/cpu/kernels.wasm'],
  ...['--enable', 'simd,threads', '--runtime', 'stub', '--use', 'abort='],
  ...['--importMemory', '--sharedMemory', '--noExportMemory'],
  ...['--initialMemory', '1', '--maximumMemory', '65536'],
  ...['-O3', '--noAssert', '--debug'],
  // These two concern 64-bit memory, and vectors passed to JavaScript; the kernels use neither.
  ...['--disableWarning', '112', '--disableWarning', '201'],
]);
run('typescript/bin/tsc', []);
chmodSync('dist/cli/main.js', 0o755);

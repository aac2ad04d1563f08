import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

/** Tests get the built library, which Node runs itself: Vitest's rewritten modules are much slower. */
function builtModule(source: string, importer = ''): string | undefined {
  const inSource = relative('src', resolve(dirname(importer), source));
  const built = resolve('dist', inSource);
  return source.startsWith('.') && !inSource.startsWith('..') && existsSync(built)
    ? built
    : undefined;
}

export default defineConfig({
  plugins: [{ name: 'built-library', enforce: 'pre', resolveId: builtModule }],
  test: {
    include: ['test/**/*.test.ts'],
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    // The library is then loaded, and its hot loops compiled, once a worker.
    isolate: false,
  },
});

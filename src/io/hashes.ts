import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { PACKAGE_ROOT } from '../common/package.js';
import { fileFault, fileSize } from './files.js';
import { hashFile } from './sha256.js';

/** Below this, hashing takes less time than starting a thread. */
const WORTH_A_THREAD = 2 ** 25;

/** The SHA-256 of each file. Large ones are hashed beside other work, until `signal` says to stop. */
export async function hashFiles(paths: readonly string[], signal?: AbortSignal): Promise<string[]> {
  const sizes = await Promise.all(paths.map(fileSize));
  let known: (string | undefined)[] = [];
  if (sizes.reduce((sum, size) => sum + size, 0) > WORTH_A_THREAD) {
    const worker = new Worker(new URL('dist/io/hash-worker.js', PACKAGE_ROOT), {
      workerData: paths,
      execArgv: [],
    });
    [known] = (await once(worker, 'message', { signal }).finally(
      () => void worker.terminate(),
    )) as [typeof known];
  }
  return paths.map((path, index) => {
    try {
      return known[index] ?? hashFile(path);
    } catch (error) {
      throw fileFault('read', path, error);
    }
  });
}

// Hashes the files that it is given, on a thread of its own. Those it cannot read give undefined.
import { parentPort, workerData } from 'node:worker_threads';
import { hashFile } from './sha256.js';

const attempt = (path: string): string | undefined => {
  try {
    return hashFile(path);
  } catch {
    return undefined;
  }
};

parentPort!.postMessage((workerData as string[]).map(attempt));

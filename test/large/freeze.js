// Loaded before the command. It makes the first checkpoint due at once, and when that is saved it
// blocks the thread for good, as one long step of a model would.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { performance } from 'node:perf_hooks';

let clock = 0;
performance.now = () => (clock += 2000);

const { renameSync } = fs;
fs.renameSync = (from, to) => {
  renameSync(from, to);
  while (/[\\/]\.unfinished[\\/]([\da-f-]+|[\da-f]+[\\/]done)$/.test(to));
};
syncBuiltinESMExports();

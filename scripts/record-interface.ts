// Adds what is new to the record of the interface. It never takes anything out.
import { writeFileSync } from 'node:fs';
import { currentPromises, RECORD, recordedPromises } from './interface.js';

const before = recordedPromises();
const now = currentPromises();
const lines = Object.keys({ ...now, ...before }).map(
  (name) =>
    `  ${JSON.stringify(name)}: ${JSON.stringify([...new Set([...(before[name] ?? []), ...(now[name] ?? [])])])}`,
);
writeFileSync(RECORD, `{\n${lines.join(',\n')}\n}\n`);

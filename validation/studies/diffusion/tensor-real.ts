// The tensor stage beside MRtrix3 and DIPY, on real scans.
import { existsSync } from 'node:fs';
import { markdownTable } from '../../markdown.js';
import { findPython, hasProgram } from '../../peers.js';
import { inScratch } from '../../scratch.js';
import { compareTensors, PAIRINGS, REAL_SCANS } from '../../tensor-peers.js';

export async function tensorBesidePeers(): Promise<string> {
  if (!existsSync(REAL_SCANS.small_25.dwi) || !hasProgram('dwi2tensor') || !findPython('dipy'))
    return 'Skipped: it needs the real scans, MRtrix3 and DIPY.';
  const rows: string[][] = [];
  for (const [name, files] of Object.entries(REAL_SCANS)) {
    const row = [name];
    for (const pairing of PAIRINGS) {
      const { fa, md, v1 } = await inScratch((folder) => compareTensors(files, pairing, folder));
      row.push([fa, md, v1].map((gap) => gap.toExponential(0)).join(', '));
    }
    rows.push(row);
  }
  return markdownTable(
    ['Scan', ...PAIRINGS.map(([method, peer]) => `${method} beside ${peer}`)],
    rows,
  );
}

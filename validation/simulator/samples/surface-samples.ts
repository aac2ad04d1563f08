// The sample longitudinal study: thickness-like values on a folded ball.
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { MeshGeometry } from '../../../src/domain/mesh.js';
import { SurfaceDomain } from '../../../src/domain/surface-domain.js';
import { writeTable } from '../../../src/index.js';
import { writeGifti, writeVertexMap } from '../../../src/io/surface/gifti.js';
import { Random } from '../../../src/math/probability/random.js';
import { mapOver, radiusIn } from '../diffusion/phantom.js';
import { correlatedVisits, visitSchedule } from '../longitudinal.js';
import { normals, smoothNoise } from '../noise.js';
import { sphere } from '../sphere.js';

export async function writeSurfaceSamples(folder: string): Promise<void> {
  const { vertices: round, triangles } = sphere(3, 1);
  const vertices = Float32Array.from(
    round,
    (part, at) => part * [35, 70, 50][at % 3] * (1 + 0.06 * Math.sin(9 * round[at - (at % 3) + 1])),
  );
  const domain = SurfaceDomain.masked(new MeshGeometry({ vertices, triangles }, 'the ball'));
  const write = (name: string, values: Float64Array): Promise<void> =>
    writeVertexMap(join(folder, `${name}.shape.gii`), values, {
      description: 'simulated by voxtract',
    });
  await mkdir(folder, { recursive: true });
  await writeGifti(join(folder, 'cortex.surf.gii'), [
    { intent: 'POINTSET', values: vertices, width: 3 },
    { intent: 'TRIANGLE', values: Int32Array.from(triangles), width: 3 },
  ]);
  const patch = mapOver(domain, (position) =>
    Number(radiusIn(position, [30, 0, 20], [30, 30, 30]) < 1),
  );
  await write('truth', patch);

  const random = new Random(5);
  const schedule = visitSchedule(24, random);
  const noise = smoothNoise(domain, 4);
  const scans = correlatedVisits(schedule, () => noise(normals(random)));
  const rows = schedule.subject.map((subject, row) => [
    subject,
    schedule.visit[row],
    Number(schedule.time[row].toFixed(2)),
    schedule.group[row] ? 'patient' : 'control',
  ]);
  await writeTable(join(folder, 'visits.tsv'), ['participant_id', 'visit', 'years', 'group'], rows);
  for (const [row, [subject, visit]] of rows.entries()) {
    const thinning = schedule.time[row] * schedule.group[row] * 0.1;
    await write(
      `${subject}_ses-${visit}_thickness`,
      scans[row].map((error, at) => 2.5 - thinning * patch[at] + 0.1 * error),
    );
  }
}

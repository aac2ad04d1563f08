import { fitFieldAlignment } from '../../../src/index.js';
import { centreOf, flatten, rowsOf } from '../../../src/math/matrices.js';
import { norm, plus, range, sum } from '../../../src/math/vectors.js';
import { rotationOnto, turned } from '../../../src/stats/manifolds/shapes.js';
import { markdownTable } from '../../markdown.js';
import { fromShapes, hasRPackage } from '../../peers.js';
import { meanWithError, replicate } from '../../replicates.js';

export async function alignmentSuccess(): Promise<string> {
  const rows: string[][] = [];
  for (const [count, extra, reach, published] of [
    [80, 4, 1, '1.00'],
    [40, 4, 1, ''],
    [40, 4, 4, '0.76 over all designs'],
  ] as const) {
    const [success] = await replicate(count > 40 ? 6 : 12, async (random, seed) => {
      // A sum of waves whose frequencies follow the Matérn spectrum, of smoothness 1 and range 0.2.
      const waves = range(200).map(() => {
        const size = 10 / Math.sqrt(-2 * Math.log(random.uniform()));
        return [size * random.normal(), size * random.normal(), 2 * Math.PI * random.uniform()];
      });
      const fixed = random
        .permutation(961)
        .slice(0, count)
        .map((at) => [(at % 31) / 30, Math.floor(at / 31) / 30]);
      const sets = [
        fixed,
        fixed.map((own) => own.map((value) => value + (random.below(2 * reach + 1) - reach) / 30)),
      ];
      const mark = sets.map((own) => [
        ...own.map(
          ([x, y]) =>
            sum(waves.map(([a, b, phase]) => Math.cos(a * x + b * y + phase))) / 10 +
            Math.sqrt(0.02) * random.normal(),
        ),
        ...range(extra).map(() => 14 * random.uniform() - 7),
      ]);
      const whole = sets.map((own) => [
        ...own,
        ...range(extra).map(() => [random.uniform(), random.uniform()]),
      ]);
      const [angle, ...shift] = [Math.PI / 9, 0.1, 0.1].map(
        (most) => most * (2 * random.uniform() - 1),
      );
      const moved = whole[1].map(([x, y]) =>
        [
          (x - 0.5) * Math.cos(angle) - (y - 0.5) * Math.sin(angle),
          (x - 0.5) * Math.sin(angle) + (y - 0.5) * Math.cos(angle),
        ].map((value, axis) => value + 0.5 + shift[axis]),
      );
      const options = {
        marks: 'mark',
        kernel: 'exponential',
        range: 0.2,
        startFrom: 'given',
        precisionShape: 200,
        precisionRate: 0.05,
        inclusionOdds: 50,
        sweeps: 4000,
        chains: 2,
        screen: 0.1,
        seed,
        threads: 1,
      } as const;
      const { aligned } = (
        await fitFieldAlignment({ points: [whole[0], moved], pointValues: { mark } }, options)
      ).tables;
      const found = aligned.map(({ x, y }) => Float64Array.of(Number(x), Number(y)));
      const truth = whole.flat().map((own) => Float64Array.from(own));
      // The frame is the first set's own, up to a rigid move.
      const size = count + extra;
      const [from, to] = [found, truth].map((own) =>
        flatten(own.map((point) => plus(point, -1, centreOf(own.slice(0, size))))),
      );
      const errors = plus(
        turned(from, rotationOnto(to.subarray(0, 2 * size), from.subarray(0, 2 * size), 2)),
        -1,
        to,
      ).subarray(2 * size);
      return [Number(norm(errors) / Math.sqrt(size) < 0.1)];
    });
    rows.push([`${count} and ${extra}`, String(reach), published, meanWithError(success, 2)]);
  }
  return `${markdownTable(['True and stray points', 'Grid steps between the sets', 'Published', 'Share within 0.1'], rows)}\n\n6 studies of 80 points, and 12 of 40; two chains of 4,000 sweeps, where the thesis has one of 50,000.`;
}

/** Czogiel's Table 4.1, on the atoms' volumes. */
export async function steroidTable(): Promise<string> {
  if (!hasRPackage('shapes')) return "Skipped: this needs R's shapes.";
  const molecules = [54, 53].map((atoms, at) =>
    rowsOf(
      fromShapes(`t(cbind(steroids$x[, , ${at + 1}], steroids$radius[, ${at + 1}])[1:${atoms}, ])`),
      4,
    ),
  );
  const arrays = {
    points: molecules.map((own) => own.map((atom) => atom.subarray(0, 3))),
    pointValues: { volume: molecules.map((own) => own.map((atom) => atom[3] ** 3)) },
  };
  const rows: string[][] = [];
  for (const [inclusionOdds, ...published] of [
    [2, '227 to 544', '34 to 46', '34 to 45'],
    [3, '231 to 543', '37 to 49', '38 to 48'],
    [5, '245 to 548', '41 to 51', '42 to 51'],
  ] as const) {
    const [chain] = (
      await fitFieldAlignment(arrays, {
        marks: 'volume',
        method: 'pairs',
        range: Math.sqrt(8.67),
        sweeps: 10_000,
        inclusionOdds,
        threads: 1,
      })
    ).tables.chains;
    rows.push([
      String(inclusionOdds),
      ...['precision', 'moving', 'target'].map(
        (key, at) =>
          `${['lower', 'upper'].map((end) => Number(chain[`${key}_${end}`]).toFixed(0)).join(' to ')} (${published[at]})`,
      ),
      Number(chain.discrepancy).toFixed(3),
    ]);
  }
  return markdownTable(
    ['`inclusion-odds`', 'Precision', "Aldosterone's atoms", "Androstanediol's", 'Discrepancy'],
    rows,
  );
}

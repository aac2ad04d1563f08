import { type Method } from '../../../analysis/method.js';
import {
  dropGaps,
  groupsOf,
  requireAtMost,
  requireColumns,
  requireSizes,
  type Specimens,
  workOf,
} from '../../../analysis/specimens/method.js';
import type { Parsed } from '../../../analysis/specimens/options.js';
import { specimenSource } from '../../../analysis/specimens/source.js';
import { type TablePlan } from '../../../analysis/table/method.js';
import { InputError } from '../../../common/errors.js';
import { counted, joined, shortNumber } from '../../../common/wording.js';
import { argmin, mean, range } from '../../../math/vectors.js';
import { fieldAlignmentOptions } from './options.js';
import { markedSets, usualGap } from './read.js';
import { alignAll } from './run.js';

type Options = Parsed<typeof fieldAlignmentOptions>;

export function fieldAlignmentMethod(options: Options): Method<Specimens, TablePlan> {
  const { marks = [], method, group } = options;
  return {
    extras: marks,
    plan(specimens, warn) {
      const { sample, seed } = specimens;
      requireColumns(sample, { group });
      dropGaps(specimens);
      const given = sample.pick(specimens.sets);
      const groups = groupsOf(sample, group);
      const sets = markedSets(given, warn);
      const [{ axes }] = given;
      const count = Math.max(1, marks.length);
      requireSizes(groups, 2, sample);
      requireAtMost(sets.length, method === 'pairs' ? 100 : 500, 'specimen', 'Use fewer.');
      if (group && (groups.length !== 2 || method !== 'together'))
        throw new InputError(
          'A t map needs two groups, and "method: together". Choose two with "where", or leave "group" out.',
          'group',
        );
      const { range: lengths = [2.5 * usualGap(sets, axes)] } = options;
      if (!(lengths[0] < Infinity) || (lengths.length > 1 && lengths.length !== count))
        throw new InputError(
          `Give one "range", or one for each of the ${counted(count, 'mark')}.`,
          'range',
        );
      const anchor = argmin(sets.map(({ mask }) => mask.length));
      const everyone = range(sets.length);
      const pairs = everyone.flatMap((first) =>
        (method === 'pairs' ? everyone : [anchor])
          .filter((second) => second !== first)
          .map((second): [number, number] => [first, second]),
      );
      const kernel = {
        axes,
        ranges: range(count).map((at) => lengths[at] ?? lengths[0]),
        shares: range(count).map(() => 1 / count),
      };
      const settings = {
        ...options,
        ...kernel,
        seed,
        shape: options.precisionShape,
        rate: options.precisionRate,
        odds: options.inclusionOdds,
      };
      const size = mean(sets.map(({ mask }) => mask.length));
      return {
        description: [
          `${counted(pairs.length * options.chains, 'chain')} of ${counted(options.sweeps, 'sweep')}; range ${joined(kernel.ranges.map((kernelRange) => shortNumber(kernelRange)))}`,
        ],
        tables: [
          ...(method === 'together' ? ['aligned', 'poses'] : []),
          'points',
          'distances',
          'specimens',
          'chains',
          'variogram',
        ],
        images: group ? range(count).map((at) => `t${at + 1}`) : [],
        pieces: pairs.length,
        work: workOf(
          method === 'together' ? 3000 * count * (sets.length * size) ** 2 : 0,
          pairs.length * options.chains * options.sweeps * count * size ** 2 * (15 + size / 4),
          100 * pairs.length * options.sweeps,
        ),
        run: (context) =>
          alignAll(
            { sets, ids: given.map(({ id }) => id), groups, anchor, pairs, settings },
            options,
            context,
          ),
        async report(view) {
          const { outlineFigures, distanceFigure, scatterFigure } =
            await import('../../../analysis/specimens/figures.js');
          const blocks = [
            ...(await outlineFigures(view, {
              key: 'aligned',
              caption: 'The aligned points, with a colour for each specimen.',
              line: 'none',
              isUnlabelled: true,
            })),
            await distanceFigure(view, 'The discrepancy of each pair.'),
            ...(marks.length > 0
              ? [
                  await scatterFigure(
                    view,
                    'variogram',
                    `The semivariogram of ${marks[0]}. It levels off near the range.`,
                    [
                      ['lag', 'Distance'],
                      ['semivariance', 'Semivariance'],
                    ],
                  ),
                ]
              : []),
            await view.table('chains', 'The kept chains.'),
          ];
          return {
            parts: [{ title: 'Alignment', blocks }],
            methods: `We aligned the kriged fields of the points by their kernel Carbo index (Czogiel, Dryden and Brignell 2011), with ${counted(options.chains, 'chain')} of ${counted(options.sweeps, 'sweep')} for each pair${method === 'together' ? ', and then each specimen to the mean field of the others' : ''}.`,
          };
        },
      };
    },
  };
}

export const analysis = specimenSource('points', fieldAlignmentMethod);

// The pipelines for a long table of landmarks.
import { findColumn, type Table } from '../../stats/design/table.js';
import { type Draft, type Entry, Located, RESAMPLES, tableEntry } from './draft.js';
import { guessModels } from './model.js';
import type { Survey } from './survey.js';

function holdsLandmarks(table: Table): boolean {
  const has = (name: string): boolean => findColumn(table, name) !== undefined;
  return has('x') && has('y') && ['landmark', 'lm'].some(has);
}

export function* landmarks({ tables }: Survey): Generator<Draft> {
  const points = tables.find(holdsLandmarks);
  if (!points) return;
  const source: Entry = [
    'landmarks',
    new Located(points.path),
    'They must correspond between specimens.',
  ];
  const mean: Draft['stages'][number] = ['mean', [['use', 'mean-shape'], source, RESAMPLES]];
  const draft = (...stages: Draft['stages']): Draft => ({
    found: 'a table of landmarks',
    notes: [
      'For outlines whose points do not correspond, use elastic-mean and elastic-regression.',
    ],
    stages,
  });
  for (const table of tables.filter(
    (candidate) => candidate.id !== undefined && !holdsLandmarks(candidate),
  ))
    for (const { entries, subject } of guessModels(table))
      yield draft(mean, [
        'effects',
        [
          ['use', 'geodesic-regression', 'For groups alone, see shape-test.'],
          source,
          tableEntry(table),
          ['subject', subject],
          ...entries,
          RESAMPLES,
        ],
      ]);
  yield draft(mean);
}

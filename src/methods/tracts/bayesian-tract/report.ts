import { effectParts, percent, recordListing } from '../../../analysis/reports/tracts/effects.js';
import { pagesOf, pointsOf, positionLabel } from '../../../analysis/reports/tracts/panels.js';
import {
  pagedParts,
  type TractFigures,
  type TractView,
} from '../../../analysis/reports/tracts/tract-report.js';
import { groupedBy } from '../../../common/grouping.js';
import { counted, shortNumber } from '../../../common/wording.js';
import { mean, range } from '../../../math/vectors.js';
import { heatMap } from '../../../report/charts/heat-map.js';
import { schemeColours } from '../../../report/charts/plot.js';
import { type Figure, figure } from '../../../report/content.js';
import { panels, titled } from '../../../report/drawing.js';
import { errorsMethods } from '../shared/model/error-choices.js';
import type { CorrelationRow, GlobalRow, PairRow } from './model/tables.js';
import type { BayesianModelOptions } from './options.js';

const MOST_MATRICES = 6;

/** Each next subject is the one most often with those just before, so that clusters form blocks. */
function sharingMatrix(pairs: readonly PairRow[]): number[][] {
  const places = new Map(
    [...new Set(pairs.flatMap(({ id, other_id }) => [id, other_id]))].map((id, at) => [id, at]),
  );
  const shares = range(places.size).map(() => new Float64Array(places.size).fill(1));
  for (const { id, other_id, shared_factors } of pairs) {
    const first = places.get(id)!;
    const second = places.get(other_id)!;
    shares[first][second] = shares[second][first] = shared_factors;
  }
  const left = new Set(range(places.size));
  const order = [] as number[];
  let pulls = Float64Array.from(shares, mean);
  while (left.size > 0) {
    const next = [...left].reduce((best, at) => (pulls[at] > pulls[best] ? at : best));
    left.delete(next);
    order.push(next);
    pulls = pulls.map((pull, at) => 0.8 * pull + shares[next][at]);
  }
  return order.map((row) => order.map((column) => shares[row][column]));
}

function coclustering(pairs: readonly PairRow[]): Figure[] {
  const tracts = groupedBy(pairs, ({ tract }) => tract).slice(0, MOST_MATRICES);
  if (tracts.length === 0) return [];
  const colours = schemeColours('blues', [0, 1], 'Share of factors in common');
  const drawing = panels(tracts, (tractRows, { width }) => {
    const side = Math.min(width, 380);
    const map = {
      cells: sharingMatrix(tractRows),
      colours,
      x: { label: 'Subject, reordered' },
      y: { label: 'Subject, reordered' },
    };
    return titled(tractRows[0].tract, heatMap(map, { width: side, height: side - 40 }), 66);
  });
  return [
    figure(
      'coclustering',
      'How much of their cluster structure each pair of subjects shares. Subgroups show as blocks.',
      drawing,
    ),
  ];
}

export async function bayesianFigures(
  { stored, local }: TractView,
  options: BayesianModelOptions,
): Promise<TractFigures> {
  const { alpha, chains, warmup, draws, splines, decision, effect, acrossTracts } = options;
  const band = `simultaneous ${percent(options.band === 'paper' ? alpha / 2 : alpha)} credible band`;
  const effects = await effectParts(stored, local, {
    band: `a ${band}`,
    marked: 'are declared significant',
    isMarked: (row) => row.significant === 1,
  });
  const ofCurves = (await stored.records<CorrelationRow>('correlations')).filter(
    ({ contrast }) => contrast === 'n/a',
  );
  const correlations = pagesOf(
    'correlations',
    "The correlation between two metrics of subjects' curves, less what the design explains, ± 1 posterior SD.",
    groupedBy(ofCurves, (row) => [row.tract, row.metric, row.other_metric].join('\n')),
    (rows) => ({
      title: `${rows[0].tract}, ${rows[0].metric} and ${rows[0].other_metric}`,
      xLabel: positionLabel(rows),
      yLabel: 'Correlation',
      showsZero: true,
      series: [
        {
          points: pointsOf(rows, ({ correlation: y, se }) => ({ y, lower: y - se, upper: y + se })),
        },
      ],
    }),
  );
  const clusters = [
    ...coclustering(await stored.records<PairRow>('coclustering')),
    recordListing('Clusters and factors.', await stored.records<object>('clusters')),
  ];

  const tests = await stored.records<GlobalRow>('global');
  const rule =
    decision === 'band'
      ? 'by the simultaneous posterior distribution'
      : 'by the posterior false discovery rate (Müller et al. 2004)';
  const methods = [
    `Each tract's metrics were fitted together by the semiparametric Bayesian model of Hua et al. (2012), with ${splines} cubic B-splines a curve, a sparse factor prior (Bhattacharya and Dunson 2011) and a local partition prior (Dunson 2009).`,
    `We ran ${counted(chains, 'chain')} of ${counted(draws, 'draw')} after ${counted(warmup, 'warm-up sweep')}; the effects' greatest R-hat was ${shortNumber(Math.max(...tests.map(({ rhat }) => rhat)), 4)} (Vehtari et al. 2021).`,
    errorsMethods(stored.summary.results),
    `Effects are ${effect === 'population' ? "the population's, and include a sandwich sampling error (Bell and McCaffrey 2002)" : "the means of the sampled subjects' own"}, each with a ${band}.`,
    `Nodes were declared at ${alpha} ${rule}, ${acrossTracts ? 'over all tracts and metrics' : 'along each curve'}.`,
  ];
  return {
    parts: [
      ...effects,
      ...pagedParts('Correlations', correlations),
      { title: 'Subgroups', blocks: clusters },
    ],
    methods: methods.filter(Boolean).join(' '),
  };
}

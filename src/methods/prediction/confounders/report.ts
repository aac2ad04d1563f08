import { type DesignedStudy } from '../../../analysis/method.js';
import type { WholePlan } from '../../../analysis/whole/method.js';
import type { WholeView } from '../../../analysis/whole/view.js';
import { counted } from '../../../common/wording.js';
import { range } from '../../../math/vectors.js';
import { curvePanel } from '../../../report/charts/curves.js';
import { BLUE, GREY } from '../../../report/colours.js';
import { type Block, figure, type Part } from '../../../report/content.js';
import { panels } from '../../../report/drawing.js';
import type { ConfounderOptions } from './options.js';

const MOST_DRAWN = 4;
const SCREE_LENGTH = 20;

export async function confounderReport(
  view: WholeView,
  { contrasts }: DesignedStudy,
  { alpha, shrinkage, factors: given }: ConfounderOptions,
): ReturnType<WholePlan['report']> {
  const factors = view.stored.summary.results.factors as number;
  const scree = (
    await view.stored.records<Record<'component' | 'share' | 'permuted', number>>('scree')
  ).slice(0, SCREE_LENGTH);
  const series = (['permuted', 'share'] as const).map((key, at) => ({
    colour: at ? BLUE : GREY,
    points: scree.map((row) => ({ x: row.component, y: row[key] })),
  }));
  const blocks: Block[] =
    scree.length > 0
      ? [
          figure(
            'scree',
            'The residual components (blue), and the greatest from permuted data (grey).',
            panels(
              [{ title: '', xLabel: 'Component', yLabel: 'Share of variance', series }],
              curvePanel,
            ),
          ),
        ]
      : [];
  for (const at of range(Math.min(factors, MOST_DRAWN)))
    blocks.push(
      ...(await view.map({
        key: `loading${at + 1}`,
        label: 'Loading',
        caption: `The change for one standard deviation of factor ${at + 1}.`,
      })),
    );
  const parts: Part[] = [];
  for (const { name } of contrasts.slice(0, MOST_DRAWN))
    parts.push({
      title: name,
      blocks: await view.map({
        key: `${name}.stat`,
        label: 'Statistic',
        caption: `${name}, where it survives a false discovery rate of ${alpha}.`,
        where: { p: `${name}.p_fdr`, alpha },
      }),
    });
  return {
    parts: [...parts, ...(blocks.length > 0 ? [{ title: 'Hidden factors', blocks }] : [])],
    methods: `We estimated ${counted(factors, 'hidden factor')} by eigen-shrinkage projection (Wang 2021), with a shrinkage of ${shrinkage}${given === undefined ? ", choosing their number from the residuals' eigenvalues" : ''}. They were added to a linear model at each location, and the false discovery rate was held at ${alpha}.`,
  };
}

import type { CurveContrast } from '../../stats/functional/curve-contrast.js';
import type { GlmStudy } from '../../stats/glm/study.js';

/** Each row of a joint contrast is a curve, named for its column if it has just one. */
export function listCurves({ contrasts, design }: GlmStudy): CurveContrast[] {
  return contrasts.flatMap(({ name: family, weights: rows }) =>
    rows.map((weights, row) => {
      if (rows.length === 1) return { name: family, family, weights };
      const [only, ...more] = design.columns.filter((_, column) => weights[column] !== 0);
      const part = more.length === 0 && weights.includes(1) ? only.name : row + 1;
      return { name: `${family}: ${part}`, family, weights };
    }),
  );
}

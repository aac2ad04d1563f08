// Which estimating equation fails: a projected Cramér-von Mises test of each (Shi 2008, section 4.2).
import type { Device } from '../../../../compute/device.js';
import type { Multipliers } from '../../../../compute/multiplier-model.js';
import { innerProducts, type Rows, rowsOf, transpose, zeros } from '../../../../math/matrices.js';
import { addScaled, dot, sum } from '../../../../math/vectors.js';
import { cramerFactor, standardiseColumns } from '../../../../stats/resampling/cramer-kernel.js';
import type { NullResiduals } from './ratios.js';
import { TiltedFit } from './tilted-fit.js';

export interface EquationMisfit {
  /** Each equation's statistic over its variance, and how many draws reach it. */
  statistics: Float64Array;
  exceedances: Float64Array;
  /** For each draw, over the equations. */
  maxima: Float64Array;
}

/**
 * Gives the test of one location.
 * @param instruments The equations as the user knows them, which are not orthonormal.
 * @param covariates [column][scan], among which half-spaces are taken.
 */
export function equationTests(
  { model, residuals: all }: NullResiduals,
  instruments: Rows,
  covariates: Rows,
  multipliers: Multipliers,
  device: Device,
): (location: number) => Promise<EquationMisfit> {
  const { design, subjects } = model;
  const { units } = multipliers;
  const fit = new TiltedFit(model);
  const scans = subjects.length;
  const size = instruments.length;
  const columns = design.length;
  const factor = cramerFactor(standardiseColumns(transpose(covariates).map((row) => [...row])));
  const roots = transpose(rowsOf(factor, scans));
  const loadings = zeros(size, scans * units);
  return (location) => {
    const residuals = Float64Array.from(all.subarray(location * scans, (location + 1) * scans));
    fit.setLocation(residuals);
    fit.setResponse(residuals);
    fit.minimise(columns);
    fit.place(columns);
    fit.weigh(columns);
    design.forEach((column, at) => addScaled(residuals, -fit.coefficients[at], column));
    // [column][subject]: how a subject's multiplier moves the estimate.
    const moves = zeros(units, columns);
    fit.places.forEach((place, scan) => {
      if (place >= 0)
        fit.respond(
          columns,
          fit.tilting.points.slice(place * size, (place + 1) * size),
          moves[subjects[scan]],
        );
    });
    const byColumn = transpose(moves);
    const statistics = Float64Array.from(instruments, (instrument, equation) => {
      const marks = residuals.map((value, scan) => value * instrument[scan] || 0);
      const bySubject = new Float64Array(units);
      marks.forEach((mark, scan) => (bySubject[subjects[scan]] += mark));
      const unit = 1 / Math.sqrt(dot(bySubject, bySubject)) || 0;
      const slopes = innerProducts(
        roots,
        design.map((column) =>
          column.map((value, scan) => (fit.places[scan] < 0 ? 0 : value * instrument[scan])),
        ),
      );
      loadings[equation].fill(0);
      return sum(
        roots.map((root, row) => {
          const rowLoadings = loadings[equation].subarray(row * units, (row + 1) * units);
          for (let scan = row; scan < scans; scan++)
            rowLoadings[subjects[scan]] += unit * root[scan] * marks[scan];
          byColumn.forEach((move, column) =>
            addScaled(rowLoadings, -unit * slopes[row][column], move),
          );
          return (unit * dot(root, marks)) ** 2;
        }),
      );
    });
    return device
      .multiplierStatistics(
        {
          size,
          responses: 1,
          tested: scans,
          fitted: 0,
          loadings: (equation) => loadings[equation],
          weights: new Float64Array(size),
          bars: statistics,
        },
        multipliers,
      )
      .then(({ exceedances, maxima }) => ({ statistics, exceedances, maxima }));
  };
}

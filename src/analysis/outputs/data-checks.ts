// What the report needs of the images, written while they are in memory.
import { type AnyField, columnsAt } from '../../domain/any-rows.js';
import { locationMeans } from '../../domain/whole-field.js';
import { writeTable } from '../../io/table.js';
import { adjustedValues } from '../../stats/checks/adjusted-values.js';
import { deviations } from '../../stats/checks/outlying.js';
import { type Correction, leadingCorrection } from '../../stats/corrections/settings.js';
import type { Contrast } from '../../stats/design/contrasts.js';
import type { Design } from '../../stats/design/design.js';
import { testedCovariate } from '../../stats/design/tested-covariate.js';
import type { ContrastResult } from '../../stats/glm/glm.js';
import type { Sample } from '../inputs/sample.js';
import { type Space } from '../spaces/space.js';
import { peakLocation } from './headlines.js';

const MOST_PEAKS = 6;

export function writeMean(path: string, space: Space, { domain, rows }: AnyField): Promise<void> {
  return space.writeMap(path, domain, locationMeans(rows), {
    description: 'mean of the observations',
  });
}

export function writeDeviations(
  path: string,
  { rows }: AnyField,
  design: Design,
  sample: Sample,
): Promise<void> {
  const ids = sample.pick(sample.ids);
  return writeTable(
    path,
    ['id', 'deviation'],
    Array.from(deviations([rows], design), (deviation, row) => [ids[row], deviation]),
  );
}

/** The peaks of the strongest clusters that survive; or else, the one peak of the map. */
export function writePeaks(
  path: string,
  { domain, rows }: AnyField,
  result: ContrastResult,
  { design, contrast, sample }: { design: Design; contrast: Contrast; sample: Sample },
): Promise<void> {
  const leading = leadingCorrection(Object.keys(result.corrected) as Correction[]);
  const found = (leading ? result.corrected[leading]!.clusters : []).map(({ peak }) => peak);
  found.sort((first, second) => Math.abs(result.z[second]) - Math.abs(result.z[first]));
  const { others } = testedCovariate(design, contrast, sample.table);
  const ids = sample.pick(sample.ids);
  const columns = design.columns.map(({ values }) => values);
  const table = (found.length > 0 ? found.slice(0, MOST_PEAKS) : [peakLocation(result)]).flatMap(
    (location, peak) => {
      const [values] = columnsAt(rows, [location]);
      const adjusted = adjustedValues(values, columns, others);
      return ids.map((id, row) => [
        peak + 1,
        ...domain.position(location),
        id,
        values[row],
        adjusted[row],
      ]);
    },
  );
  return writeTable(path, ['peak', 'x', 'y', 'z', 'id', 'value', 'adjusted'], table);
}

// Each observation as a matrix: the lines of a slice, or its profiles one under another.
import { InputError } from '../../../../../common/errors.js';
import type { WholeSpace } from '../../../../../domain/whole-field.js';

export interface Sheet {
  lines: number;
  points: number;
  /** For each location. */
  lineOf: number[];
  pointOf: number[];
}

const LONGEST_AXIS = 1000;

function arrange({ domain, stretches }: WholeSpace): Sheet | undefined {
  if (stretches) {
    const { length } = stretches[0].nodes;
    if (stretches.some(({ nodes }) => nodes.length !== length)) return undefined;
    const places = [...domain.places.keys()];
    return {
      lines: stretches.length,
      points: length,
      lineOf: places.map((at) => Math.floor(at / length)),
      pointOf: places.map((at) => at % length),
    };
  }
  const axes = domain.lattice?.();
  if (!axes || axes.length > 2) return undefined;
  const [along, across = { length: 1, places: along.places.map(() => 0) }] = axes;
  return {
    lines: across.length,
    points: along.length,
    lineOf: [...across.places],
    pointOf: [...along.places],
  };
}

export function sheetOf(space: WholeSpace): Sheet {
  const sheet = arrange(space);
  if (sheet && Math.max(sheet.lines, sheet.points) <= LONGEST_AXIS) return sheet;
  throw new InputError(
    `The bilinear method needs a matrix for each subject, of up to ${LONGEST_AXIS} a side: one slice, or profiles with the same number of nodes. Choose those with "mask" or "tracts", or use another method.`,
    'method',
  );
}

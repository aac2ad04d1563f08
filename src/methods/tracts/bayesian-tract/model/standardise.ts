// Puts a tract on the scale for which the priors are meant.
import { bridgeGaps, hasValues, type Tract } from '../../../../domain/tract.js';
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import { type Rows, transpose } from '../../../../math/matrices.js';
import { indicesWhere, mean, pickFrom, scatter, sum } from '../../../../math/vectors.js';
import type { Design } from '../../../../stats/design/design.js';
import { rowsWith, TractDesign } from '../../../../stats/functional/tract-design.js';
import type { SamplerData } from './likelihood.js';
import { SplineBasis } from './spline-basis.js';

/** A value is offset + scale × the sampler's response. */
export interface Metric {
  name: string;
  offsets: Float64Array;
  scale: number;
  /** How many subjects each node has, and the nodes that are analysed. */
  counts: Int32Array;
  nodes: Int32Array;
  /** The subjects that have this metric, as places among the tract's, and their design. */
  subjects: Int32Array;
  design: TractDesign;
  /** [node][those subjects]: what splines cannot follow of each one's departure from the mean profile. */
  details: Rows;
}

export interface StandardTract extends SamplerData {
  tract: Tract;
  study: Design;
  /** Of the scans that have any metric. */
  design: TractDesign;
  metrics: Metric[];
}

const observed = (values: Float64Array): Float64Array =>
  values.filter((value) => !Number.isNaN(value));

/** The nodes that vary, and have more values than the design has columns. */
function usableNodes(profiles: Rows, columns: number): Int32Array {
  const byNode = transpose(profiles).map(observed);
  return indicesWhere(
    byNode.length,
    (node) =>
      byNode[node].length > columns && byNode[node].some((value) => value !== byNode[node][0]),
  );
}

/** The mean level, and the detail of the mean profile that splines cannot follow and that would pass for noise. */
function offsetsFrom(means: Float64Array, smooth: OrthonormalBasis): Float64Array {
  const detail = means.slice();
  smooth.removeFrom(detail);
  const level = mean(means);
  return detail.map((value) => value + level);
}

function detailOf(
  profile: Float64Array,
  means: Float64Array,
  positions: Float64Array,
  smooth: OrthonormalBasis,
): Float64Array {
  const departures = profile.map((value, at) => value - means[at]);
  const detail = bridgeGaps(departures, positions);
  smooth.removeFrom(detail);
  return detail.map((value, at) => (Number.isNaN(profile[at]) ? 0 : value));
}

/** Undefined if no metric has four usable nodes. */
export function standardise(
  tract: Tract,
  study: Design,
  splines: number,
): StandardTract | undefined {
  const size = tract.nodes.length;
  const usable = [...tract.metrics].flatMap(([name, given]) => {
    const nodes = usableNodes(given, study.columns.length);
    const blank = new Float64Array(size).fill(NaN);
    const profiles = given.map((profile) =>
      scatter(pickFrom(profile, nodes), nodes, blank.slice()),
    );
    const counts = Int32Array.from(transpose(given), (values) => observed(values).length);
    return nodes.length < 4 ? [] : [{ name, nodes, profiles, counts }];
  });
  if (usable.length === 0) return undefined;
  const rows = indicesWhere(study.rowCount, (row) =>
    usable.some(({ profiles }) => hasValues(profiles[row])),
  );
  const design = new TractDesign(study, rows);
  const hasLevel = OrthonormalBasis.of(design.basis).spans(new Float64Array(rows.length).fill(1));
  const basis = new SplineBasis(tract.positions, Math.min(splines, size));
  const responses: Rows[] = [];
  const metrics = usable.map(({ name, nodes, profiles, counts }): Metric => {
    const byNode = transpose(Array.from(rows, (row) => profiles[row]));
    const seen = Array.from(nodes, (node) => observed(byNode[node]));
    const means = Float64Array.from(seen, (values) => (hasLevel ? mean(values) : 0));
    const variances = seen.map((values, at) =>
      mean(values.map((value) => (value - means[at]) ** 2)),
    );
    const scale = Math.sqrt(sum(variances) / nodes.length);
    const smooth = OrthonormalBasis.of(
      transpose(basis.rows).map((spline) => pickFrom(spline, nodes)),
    );
    const offsets = scatter(offsetsFrom(means, smooth), nodes, new Float64Array(size));
    responses.push(
      byNode.map((values, node) => values.map((value) => (value - offsets[node]) / scale)),
    );
    const subjects = indicesWhere(rows.length, (at) => hasValues(profiles[rows[at]]));
    const tractDesign = new TractDesign(study, rowsWith(profiles));
    const positions = pickFrom(tract.positions, nodes);
    const details: Rows = [];
    transpose(
      Array.from(tractDesign.rows, (row) =>
        detailOf(pickFrom(profiles[row], nodes), means, positions, smooth),
      ),
    ).forEach((values, at) => (details[nodes[at]] = values));
    return { name, offsets, scale, counts, nodes, subjects, design: tractDesign, details };
  });
  const covariates = design.basis.map((column) =>
    column.map((value) => value * Math.sqrt(rows.length)),
  );
  return { tract, study, design, metrics, basis, covariates, responses };
}

export function describeNode(
  { nodes, positions }: Tract,
  at: number,
): { node: number; position: number } {
  return { node: nodes[at], position: positions[at] };
}

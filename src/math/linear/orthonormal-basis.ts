import { addScaled, dot, scale } from '../vectors.js';

/** A vector is dependent when less than this share of its length lies outside the span. */
const DEPENDENCE = 1e-8;

/** An orthonormal basis, grown by Gram-Schmidt. It can be cleared and reused without allocating. */
export class OrthonormalBasis {
  /** Only the first `rank` belong to the basis. */
  readonly vectors: Float64Array[] = [];
  rank = 0;

  /** Adds a vector. Returns its distance from the span so far, or 0 if it was dependent. */
  add(vector: Float64Array): number {
    const residual = (this.vectors[this.rank] ??= new Float64Array(vector.length));
    residual.set(vector);
    const length = Math.sqrt(dot(residual, residual));
    // A second pass restores the orthogonality that cancellation cost the first.
    this.removeFrom(residual);
    this.removeFrom(residual);
    const distance = Math.sqrt(dot(residual, residual));
    if (!(distance > DEPENDENCE * length)) return 0;
    scale(residual, 1 / distance);
    this.rank++;
    return distance;
  }

  spans(vector: Float64Array): boolean {
    if (this.add(vector) === 0) return true;
    this.rank--;
    return false;
  }

  /** Subtracts from `target` its projection on the first `count` vectors. */
  removeFrom(target: Float64Array, count = this.rank): void {
    for (let index = 0; index < count; index++) {
      addScaled(target, -dot(target, this.vectors[index]), this.vectors[index]);
    }
  }

  projectionOf(vector: Float64Array): Float64Array {
    const left = vector.slice();
    this.removeFrom(left);
    return vector.map((value, at) => value - left[at]);
  }

  clear(): void {
    this.rank = 0;
  }

  static of(vectors: readonly Float64Array[]): OrthonormalBasis {
    const basis = new OrthonormalBasis();
    for (const vector of vectors) basis.add(vector);
    return basis;
  }
}

// Local linear smoothing of many images on one grid, in which a gate shuts out unlike neighbours.
import type { Stencil } from './adaptive-model.js';

export interface Window {
  /** [neighbour of the stencil]: its weight, and then its three coordinates from the centre. */
  terms: Float32Array;
  /** Where to smooth. */
  locations: Int32Array;
}

export interface GatedImages {
  stencil: Stencil;
  images: readonly Float32Array[];
  /** A neighbour counts if its gate's squared difference from the centre's is at most the image's limit. */
  limits: ArrayLike<number>;
  /** The gates are the images; or given this, the images smoothed in this window, at every location. */
  patch?: Window['terms'];
  /** Given, it must be the centre's too. */
  regions?: Int32Array;
}

/** [image][location of the window]. */
export interface Smoothed {
  values: Float32Array[];
  /** [image]: the sum, over the locations, of the weight that each gives its own value. */
  traces: Float64Array;
}

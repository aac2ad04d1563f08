// Checks that need more than Node say that they skipped. With VOXTRACT_REQUIRE_ALL they fail instead.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { useSoftwareAdapter } from '../../validation/gpu/software.js';
import { findPython, hasProgram, hasRPackage } from '../../validation/peers.js';

export function present(what, isThere) {
  if (isThere) return true;
  if (process.env.VOXTRACT_REQUIRE_ALL) throw new Error(`This check needs ${what}.`);
  process.stderr.write(`Skipped the checks that need ${what}.\n`);
  return false;
}

export const realData = (path = '') => resolve('../shared/data', path);
export const hasRealData = () => present('../shared/data', existsSync(realData()));
export const hasMrtrix = () => present('MRtrix3', hasProgram('mrinfo'));
export const hasGeepack = () => present('R with geepack', hasRPackage('geepack'));
export const hasPython = (...modules) =>
  present(`Python with ${modules.join(', ')}`, findPython(...modules));

/** Points this process and its children at a software adapter: SwiftShader, unless another is named. */
export const hasWebGpu = () => present('a software WebGPU adapter', useSoftwareAdapter());

/** `scripts/install-gpu-stand-ins.sh` builds the package so that it runs without a GPU. */
export const hasCuda = () =>
  present('tfjs-node-gpu, with VOXTRACT_CUDA_ON_CPU=1', process.env.VOXTRACT_CUDA_ON_CPU === '1');

export const hasDevice = (name) => name === 'cpu' || (name === 'cuda' ? hasCuda() : hasWebGpu());

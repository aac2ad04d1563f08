// Checks that need more than Node say that they skipped. With VOXTRACT_REQUIRE_ALL they fail instead.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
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

const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';

/** Points this process and its children at the software GPU. */
export function hasSwiftShader() {
  if (!present('SwiftShader', existsSync(SWIFTSHADER) && existsSync('node_modules/webgpu')))
    return false;
  process.env.VK_ICD_FILENAMES = SWIFTSHADER;
  process.env.XDG_RUNTIME_DIR ??= '/tmp';
  return true;
}

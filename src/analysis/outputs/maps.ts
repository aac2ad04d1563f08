import type { Domain } from '../../domain/domain.js';
import { type Space } from '../spaces/space.js';

export const MASK_MEANING = { description: 'the locations that were analysed' };

export function writeMask(path: string, space: Space, domain: Domain): Promise<void> {
  return space.writeMap(path, domain, new Uint8Array(domain.size).fill(1), MASK_MEANING);
}

/** Whether an output's key is that of a p map, which holds 1 outside the mask. */
export function namesP(key: string): boolean {
  return /[._]p(_[a-z]+)?$/.test(key);
}

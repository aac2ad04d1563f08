import { InputError } from '../common/errors.js';
import type { DeviceName } from './device.js';

export const USE_CPU = 'Use --device cpu.';

/** A GPU stopped working, or gave a wrong answer. The CPU can still do the job. */
export class DeviceFailure extends InputError {
  constructor(
    private readonly device: DeviceName,
    private readonly reason: string,
    remedy = USE_CPU,
  ) {
    super(`The ${device} device failed: ${reason}. ${remedy}`, 'device');
  }

  /** For when the work goes on without the GPU. */
  asWarning(): string {
    return `The ${this.device} device failed: ${this.reason}. The run went on without it, from what was already done.`;
  }
}

/** A driver's message, cut down to fit inside a sentence. */
export function firstLine(message: string): string {
  return message
    .trim()
    .split('\n')[0]
    .replace(/[.\s]+$/, '');
}

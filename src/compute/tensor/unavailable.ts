import { errorMessage, InputError } from '../../common/errors.js';
import { firstLine } from '../device-failure.js';
import type { DeviceName } from '../device.js';

/** @param remedy A sentence without its full stop. */
export function unavailable(device: DeviceName, cause: string, remedy: string): InputError {
  return new InputError(
    `The ${device} device is unavailable: ${cause}. ${remedy}, or use --device cpu.`,
    'device',
  );
}

/** A native package did not load. Installing it again cannot mend a system whose libraries are too old. */
export function didNotLoad(
  device: DeviceName,
  packageName: string,
  error: unknown,
  remedy: string,
): InputError {
  const message = errorMessage(error);
  const [, library, version] = /\b(GLIBC|GLIBCXX|CXXABI)_([\d.]+)' not found/.exec(message) ?? [];
  if (library === 'GLIBC')
    return unavailable(
      device,
      `${packageName} needs glibc ${version} or later, and this system's is older`,
      'Run voxtract in a container of Debian 12, Ubuntu 22.04 or later (with Apptainer, add --nv)',
    );
  if (library)
    return unavailable(
      device,
      `${packageName} needs a newer libstdc++ than this system's (${library}_${version})`,
      'Run voxtract with the Node of conda-forge, which brings its own',
    );
  return unavailable(device, `${packageName} did not load (${firstLine(message)})`, remedy);
}

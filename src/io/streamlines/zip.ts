import { readFile } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { type UnzipFileInfo, unzipSync } from 'fflate';
import { errorMessage } from '../../common/errors.js';
import { machineMemory, requireMemory } from '../../common/memory.js';
import { quote } from '../../common/wording.js';
import { fileFault, shown } from '../files.js';
import { refuse, refuseDamaged } from './source.js';

/** The most that Node reads at once. */
const LARGEST_ARCHIVE = 2 ** 31 - 1;
const DIRECTORY_ENTRY = 'PK\x01\x02';

/** A zip file in memory. */
export class Archive {
  /** Each member's bytes when unpacked. */
  readonly sizes = new Map<string, number>();

  private constructor(
    private readonly path: string,
    private readonly bytes: Buffer,
  ) {
    this.unzip(({ name, originalSize }) => {
      this.sizes.set(name, originalSize);
      return false;
    });
  }

  static async read(path: string, size: number): Promise<Archive> {
    if (size > LARGEST_ARCHIVE)
      refuse(path, 'is over 2 GB, the limit for a zip file. Split it, or save it as .tck.');
    const bytes = await readFile(path).catch((error: unknown) => {
      throw fileFault('read', path, error);
    });
    return new Archive(path, bytes);
  }

  extract(names: readonly string[]): Uint8Array[] {
    // Half floats double in size when they are decoded.
    const needed = names.reduce((sum, name) => sum + 3 * this.sizes.get(name)!, this.bytes.length);
    requireMemory(needed, machineMemory(), `Reading ${shown(this.path)}`, 'Split it.');
    const wanted = new Set(names);
    const members = this.unzip(({ name }) => wanted.has(name));
    const checksums = this.checksums();
    return names.map((name) => {
      const member = members[name];
      if (member.length === this.sizes.get(name) && checksums.has(crc32(member))) return member;
      refuseDamaged(this.path, `${quote(name)} in it fails its checksum`);
    });
  }

  /** Those of the zip's directory. fflate neither checks nor reports them. */
  private checksums(): Set<number> {
    const found = new Set<number>();
    // The directory's last record takes 22 bytes, so an entry's checksum is never cut off.
    let at = this.bytes.length - 22;
    for (let entry = 0; entry < 2 * this.sizes.size && at > 0; entry++) {
      at = this.bytes.lastIndexOf(DIRECTORY_ENTRY, at - 1, 'latin1');
      if (at >= 0) found.add(this.bytes.readUInt32LE(at + 16));
    }
    return found;
  }

  private unzip(filter: (member: UnzipFileInfo) => boolean): Record<string, Uint8Array> {
    try {
      return unzipSync(this.bytes, { filter });
    } catch (error) {
      refuseDamaged(this.path, `it cannot be unzipped (${errorMessage(error)})`);
    }
  }
}

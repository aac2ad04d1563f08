import type { Warn } from '../../common/errors.js';
import { DeviceFailure } from '../device-failure.js';
import type { Device, DeviceName } from '../device.js';
import { requireSelfTest } from '../self-test.js';

/** The GPUs that `auto` may use. They are opened when first needed, and one that fails is not tried again. */
export class Gpus {
  private opening?: Promise<void>;
  private readonly opened: Device[] = [];
  private readonly working = new Set<Device>();

  constructor(private readonly open: (name: DeviceName) => Promise<Device>) {}

  async sound(warn: Warn): Promise<Device[]> {
    await (this.opening ??= this.openAll(warn));
    return [...this.working];
  }

  isSound(device: Device): boolean {
    return this.working.has(device);
  }

  /** False if it was dropped already. */
  drop(device: Device): boolean {
    return this.working.delete(device);
  }

  async close(): Promise<void> {
    await this.opening?.catch(() => undefined);
    this.opening = undefined;
    this.working.clear();
    for (const device of this.opened.splice(0)) await device.close();
  }

  private async openAll(warn: Warn): Promise<void> {
    for (const name of ['cuda', 'webgpu'] as const) {
      // Most machines have neither, which is no fault. "voxtract devices" says why.
      const device = await this.open(name).catch(() => undefined);
      if (!device || device.isSoftware) {
        await device?.close();
        continue;
      }
      this.opened.push(device);
      try {
        await requireSelfTest(device);
        this.working.add(device);
      } catch (error) {
        if (!(error instanceof DeviceFailure)) throw error;
        warn(error.asWarning());
      }
    }
  }
}

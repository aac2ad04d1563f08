import type { Warn } from '../common/errors.js';
import type { Ledger } from '../common/ledger.js';
import type { Progress } from '../common/progress.js';
import type { Workspace } from '../common/workspace.js';
import type { Device } from '../compute/device.js';

/** What a model needs from its surroundings. */
export interface ModelContext {
  /** Opens the device on first use. `operations` is a rough count of the arithmetic to come. */
  device(operations: number): Promise<Device>;
  /** Given, routines run on this, and so need no GPU to be opened. */
  cpu?: () => Promise<Device>;
  seed: number;
  warn: Warn;
  progress: Progress;
  /** Without these, nothing is kept for later and all is held in memory. */
  ledger?: Ledger;
  workspace?: Workspace;
}

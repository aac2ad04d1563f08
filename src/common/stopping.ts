// What must be true when the command is stopped at any moment. See cli/supervisor.ts.
import { rmdirSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';

/** A file or folder that must not outlast its run. */
export interface Leftover {
  path: string;
  /** The outermost of the folders around it that the run made. Those left empty go too. */
  made?: string;
}

export interface Supervisor {
  /** Shared between the threads: how many steps must not be cut short, or `STOPPING`. */
  holds: Int32Array;
  /** Hears of all the leftovers, newest first, whenever they change. */
  note(leftovers: Leftover[]): void;
  noteGpu(): void;
}

export const STOPPING = -1;

const leftovers = new Set<Leftover>();
let supervisor: Supervisor | undefined;

export function reportTo(given: Supervisor): void {
  supervisor = given;
}

/** A GPU's library aborts the process if its thread is ended while work is under way. */
export function noteGpu(): void {
  supervisor?.noteGpu();
}

export function removeLeftover({ path, made }: Leftover): void {
  try {
    rmSync(path, { recursive: true, force: true, maxRetries: 3 });
    for (let folder = dirname(path); made && folder.startsWith(made); folder = dirname(folder))
      rmdirSync(folder);
  } catch {
    // The folder is not empty, or someone has removed it.
  }
}

/** Gives a function that removes it now. Otherwise it goes when the process ends. */
export function removeAtExit(leftover: Leftover): () => void {
  const announce = (): void => supervisor?.note([...leftovers].reverse());
  const remove = (): void => {
    process.off('exit', remove);
    removeLeftover(leftover);
    leftovers.delete(leftover);
    announce();
  };
  // What is inside a folder must go first.
  process.prependOnceListener('exit', remove);
  leftovers.add(leftover);
  announce();
  return remove;
}

/** Until the function that it gives is called, this thread is asked to stop but never cut short. */
export function holdOffStop(): () => void {
  if (!supervisor) return () => {};
  const { holds } = supervisor;
  for (;;) {
    Atomics.wait(holds, 0, STOPPING);
    const count = Atomics.load(holds, 0);
    if (count !== STOPPING && Atomics.compareExchange(holds, 0, count, count + 1) === count)
      return () => void Atomics.sub(holds, 0, 1);
  }
}

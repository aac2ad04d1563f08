// Keeps two runs out of one folder. Each leaves a claim, and goes on only if it finds no living rival.
import { randomUUID } from 'node:crypto';
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimes,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { errorCode, InputError } from '../common/errors.js';
import { removeAtExit } from '../common/stopping.js';
import { fileFault, shown } from '../io/files.js';
import { isJobRunning } from './slurm/scheduler.js';

interface Claim {
  host: string;
  pid: number;
  /** Tells the process from a later one with its number. */
  started?: string;
  slurmJob?: string;
  /** Shards of one stage may work side by side. */
  isShared: boolean;
}

const CLAIM = /^\.claim-[\da-f-]{36}$/;
const HEARTBEAT_MS = 20_000;
/** Long, because one step of a model can keep a process from its heartbeat for minutes. */
const SILENCE_MS = 30 * 60_000;

/** Undefined where the system does not say. A process that has ended and awaits its parent has none. */
function startOf(pid: number): string | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)!.split(' ');
    return fields[0] === 'Z' ? 'ended' : fields[19];
  } catch {
    return undefined;
  }
}

function isAlive({ host, pid, started, slurmJob }: Claim, silence: number): boolean {
  if (host !== hostname()) {
    // A job that was put back in the queue keeps its number.
    if (slurmJob !== undefined && slurmJob === process.env.SLURM_JOB_ID) return false;
    return (slurmJob === undefined ? undefined : isJobRunning(slurmJob)) ?? silence < SILENCE_MS;
  }
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errorCode(error) === 'ESRCH') return false;
  }
  return (startOf(pid) ?? started) === started;
}

/** A claim that cannot be read is still being written, or its writer died. Either way that one has yet to look for rivals. */
function livingClaim(path: string): Claim | undefined {
  try {
    const claim = JSON.parse(readFileSync(path, 'utf8')) as Claim;
    if (isAlive(claim, Date.now() - statSync(path).mtimeMs)) return claim;
    rmSync(path, { force: true });
  } catch {
    return undefined;
  }
  return undefined;
}

/** Runs `work` with the folder made and claimed. Folders that it made and left empty are removed. */
export async function withLock<Result>(
  folder: string,
  work: () => Promise<Result>,
  isShared = false,
): Promise<Result> {
  const claimPath = join(folder, `.claim-${randomUUID()}`);
  const claim: Claim = {
    host: hostname(),
    pid: process.pid,
    started: startOf(process.pid),
    slurmJob: process.env.SLURM_JOB_ID,
    isShared,
  };
  const heartbeat = setInterval(
    // It fails if someone has removed the folder.
    () => utimes(claimPath, new Date(), new Date(), () => {}),
    HEARTBEAT_MS,
  ).unref();
  let release = (): void => {};
  try {
    try {
      release = removeAtExit({ path: claimPath, made: mkdirSync(folder, { recursive: true }) });
      writeFileSync(claimPath, JSON.stringify(claim));
    } catch (error) {
      throw fileFault('write', folder, error);
    }
    for (const path of readdirSync(folder)
      .filter((name) => CLAIM.test(name))
      .map((name) => join(folder, name))) {
      const rival = path === claimPath ? undefined : livingClaim(path);
      if (!rival || (isShared && rival.isShared)) continue;
      throw new InputError(
        `Another run is using ${shown(folder)}: process ${rival.pid} on ${rival.host}. Wait for it, or choose another output folder. If it has ended, delete ${shown(path)}.`,
      );
    }
    return await work();
  } finally {
    clearInterval(heartbeat);
    release();
  }
}

// Work that outlives its process: for a run that resumes, and for shards that are merged.

/** One of `count` equal parts of the work, from 0. */
export interface Share {
  index: number;
  count: number;
}

export interface Entry<Record> {
  /** What other processes kept for the same inputs, options and seed. */
  earlier: Record[];
  /** Replaces this process's record. It is saved now and then, so it must be plain data, and whole between calls. */
  keep(record: Record): void;
  /** Takes a copy of the record, so that its owner may go on to change it. */
  close(): void;
  /** Notes that so many pieces of work were taken from `earlier`. */
  reused(count: number): void;
}

export interface Ledger {
  /** Set if this process is to do only that, and finish nothing. */
  share?: Share;
  /** Set while a task runs. The tasks inside its items are then part of them. */
  isInTask?: boolean;
  /** Entries with one label are told apart by their branch, and by the order in which they are opened there. */
  open<Record>(label: string): Promise<Entry<Record>>;
  inBranch<Result>(branch: number, work: () => Promise<Result>): Promise<Result>;
}

/** Thrown in a shard that has done its share, in place of results that would be incomplete. */
export class ShareDone extends Error {}

export function isInShare(piece: number, pieces: number, share: Share | undefined): boolean {
  return !share || Math.floor((piece * share.count) / pieces) === share.index;
}

export function stopIfShared(ledger: Ledger | undefined): void {
  if (ledger?.share) throw new ShareDone();
}

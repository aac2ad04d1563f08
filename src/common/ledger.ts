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
  /** Notes that so many pieces of work were taken from `earlier`. */
  reused(count: number): void;
}

export interface Ledger {
  /** Set if this process is to do only that, and finish nothing. */
  share?: Share;
  /** Entries with one label are told apart by the order in which they are opened. */
  open<Record>(label: string): Promise<Entry<Record>>;
}

/** Thrown by a stage that has done its share, in place of an outcome. */
export class ShareDone extends Error {}

export function isInShare(piece: number, pieces: number, share: Share | undefined): boolean {
  return !share || Math.floor((piece * share.count) / pieces) === share.index;
}

export function openEntry<Record>(
  ledger: Ledger | undefined,
  label: string,
): Promise<Entry<Record>> {
  return ledger?.open(label) ?? Promise.resolve({ earlier: [], keep: () => {}, reused: () => {} });
}

export function stopIfShared(ledger: Ledger | undefined): void {
  if (ledger?.share) throw new ShareDone();
}

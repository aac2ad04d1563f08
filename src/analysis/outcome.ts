export interface DroppedRow {
  id?: string;
  line: number;
  reason: string;
}

export interface Headlines {
  /** For programs. */
  results: Record<string, unknown>;
  /** The same, in sentences. */
  findings: string[];
}

export interface Outcome extends Headlines {
  rows: { used: number; dropped: DroppedRow[] };
}

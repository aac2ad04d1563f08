export interface DroppedRow {
  id?: string;
  line: number;
  reason: string;
}

export interface Outcome {
  rows: { used: number; dropped: DroppedRow[] };
  /** Headline results, for programs. */
  results: Record<string, unknown>;
  /** The same, in sentences. */
  findings: string[];
}

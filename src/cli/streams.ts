export type OutputStream = NodeJS.WritableStream & { isTTY?: boolean; columns?: number };
export type StreamName = 'stdout' | 'stderr';

/** Where the command prints. The working thread replaces them, as its own would stall while it computes. */
export const streams: Record<StreamName, OutputStream> = {
  stdout: process.stdout,
  stderr: process.stderr,
};

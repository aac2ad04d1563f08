/** Told how far a named piece of work has come. Called with `done` 0 when it starts. */
export type Progress = (task: string, done: number, total: number) => void;

export const noProgress: Progress = () => {};

import { SingleBar } from 'cli-progress';
import type { Progress } from '../common/progress.js';
import type { OutputStream } from './streams.js';

const SECONDS_BETWEEN_LINES = 10;

export interface ProgressDisplay {
  progress: Progress;
  /** Clears the way for other output. */
  pause(): void;
}

export function formatDuration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  if (seconds < 90) return `${Math.round(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** A bar with the time remaining on a terminal; a plain line now and then in a log. */
export function progressDisplay(
  stream: OutputStream,
  now = (): number => performance.now() / 1000,
): ProgressDisplay {
  let bar: SingleBar | undefined;
  let started = 0;
  let lastLine = 0;
  const pause = (): void => {
    bar?.stop();
    bar = undefined;
  };
  const progress: Progress = (task, done, total) => {
    if (done === 0) started = lastLine = now();
    const elapsed = now() - started;
    const left =
      done === 0 ? '' : `about ${formatDuration((elapsed * (total - done)) / done)} left`;
    if (done === total) {
      pause();
      stream.write(`  ${task}: done in ${formatDuration(elapsed)}\n`);
    } else if (stream.isTTY) {
      if (!bar) {
        bar = new SingleBar({
          stream,
          format: '  {task} [{bar}] {percentage}% {left}',
          barsize: 30,
          clearOnComplete: true,
          linewrap: true,
        });
        bar.start(total, done, { task, left });
      }
      bar.update(done, { task, left });
    } else if (now() - lastLine >= SECONDS_BETWEEN_LINES) {
      lastLine = now();
      stream.write(`  ${task}: ${done} of ${total}, ${left}\n`);
    }
  };
  return { progress, pause };
}

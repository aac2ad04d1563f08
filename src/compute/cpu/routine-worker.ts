import { parentPort } from 'node:worker_threads';
import type { Routine } from '../routine.js';

export type RoutineMessage =
  { home: Routine<unknown, unknown>['home']; input: unknown } | [start: number, count: number];

type Batch = (start: number, count: number) => unknown;

let prepared: Promise<Batch>;

parentPort!.on('message', (message: RoutineMessage) => {
  if (Array.isArray(message))
    return void prepared.then((batch) => parentPort!.postMessage(batch(...message)));
  const [module, name] = message.home;
  prepared = import(`../../${module}`).then((exports: Record<string, Routine<unknown, unknown>>) =>
    exports[name].prepare(message.input),
  );
});

#!/usr/bin/env node
import { asksForHelp } from './help-words.js';
import { supervise } from './supervisor.js';

// A reader such as `head` may stop listening; the work should still finish.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

const words = process.argv.slice(2);
if (asksForHelp(words)) await (await import('./execute.js')).execute(words);
else supervise(words);

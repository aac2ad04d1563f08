import { dirname } from 'node:path';
import { InputError } from '../../common/errors.js';
import { shown } from '../../io/files.js';
import { parsePipeline } from '../pipeline-file.js';
import { checkPipeline } from '../run-pipeline.js';
import { type Draft, draftText } from './draft.js';
import { guessPipelines } from './guesses.js';
import { surveyFolder } from './survey.js';

const MOST_TRIED = 60;

/** The first guess that passes every check of a run. @param path Where its text is to go. */
export async function guessPipeline(
  folder: string,
  path: string,
): Promise<{ draft: Draft; text: string }> {
  let tried = 0;
  let failure = '';
  for await (const draft of guessPipelines(await surveyFolder(folder))) {
    const text = draftText(draft, dirname(path));
    try {
      // What is in the results folder has no bearing on the guess.
      await checkPipeline(parsePipeline(text, path, { force: true }));
      return { draft, text };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failure ||= `${shown(folder)} holds ${draft.found}, which cannot be analysed as it stands. ${error.message.replace(/^.*?\(stage \w+\): /, '')}`;
    }
    if (++tried === MOST_TRIED) break;
  }
  throw new InputError(
    failure ||
      `${shown(folder)} holds no TBSS skeleton, tract profiles, diffusion scans with b-values, landmarks, or set of three or more images. Name the folder of the data, or start from an example that "voxtract samples" writes.`,
  );
}

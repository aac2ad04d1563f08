/** A fault in the user's files or options. The message names the place, the cause and a remedy. */
export class InputError extends Error {
  override readonly name = 'InputError';

  /** @param option The option at fault, so that a pipeline can point at its line. */
  constructor(
    message: string,
    public option?: string,
  ) {
    super(message);
  }
}

/** These data can test nothing. Where they are one part of a study, the other parts go on. */
export class NothingToTest extends InputError {}

/** Runs `work`, and blames any bad input that it meets on `option`. */
export function blame<Result>(option: string, work: () => Result): Result {
  const tag = (error: unknown): never => {
    if (error instanceof InputError) error.option ??= option;
    throw error;
  };
  try {
    const result = work();
    return result instanceof Promise ? (result.catch(tag) as Result) : result;
  } catch (error) {
    return tag(error);
  }
}

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Receives one complete sentence that the user should read. */
export type Warn = (message: string) => void;

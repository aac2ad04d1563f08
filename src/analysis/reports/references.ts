/**
 * The references that apply to a run. One may start with conditions, such as "tfce: " or
 * "estimator gmm: ": an option that is set, a value that some option has, or an option and its value.
 * @param options Spelt as in a pipeline file.
 */
export function citedReferences(
  references: readonly string[],
  options: Record<string, unknown>,
): string[] {
  const holds = (condition: string): boolean => {
    const [word, value] = condition.split(' ');
    if (value !== undefined) return [options[word]].flat().includes(value);
    return options[word] !== undefined || Object.values(options).flat().includes(word);
  };
  return references.flatMap((reference) => {
    const [, conditions, rest] = /^([a-z][a-z ,-]*): (.*)$/.exec(reference) ?? [];
    if (conditions === undefined) return reference;
    return conditions.split(', ').some(holds) ? rest : [];
  });
}

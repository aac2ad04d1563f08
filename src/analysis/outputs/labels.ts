const WORDS: Record<string, string> = {
  ':': 'by',
  '>': 'gt',
  '<': 'lt',
  ' - ': 'minus',
  '+': 'plus',
};
const LONGEST_LABEL = 60;

function distinctInAnyCase(stems: readonly string[], separator = ''): string[] {
  const taken = new Set<string>();
  return stems.map((stem) => {
    let label = stem;
    for (let copy = 2; taken.has(label.toLowerCase()); copy++) label = `${stem}${separator}${copy}`;
    taken.add(label.toLowerCase());
    return label;
  });
}

function withoutAccents(name: string): string {
  return name.normalize('NFKD').replace(/\p{M}/gu, '');
}

/** Users' names as BIDS labels: letters and digits only, and distinct in any letter case. */
export function fileLabels(names: readonly string[]): string[] {
  const stems = names.map((name, index) => {
    const spelt = withoutAccents(name).replace(/[:><+]| - /g, (sign) => ` ${WORDS[sign]} `);
    const words = spelt.match(/[A-Za-z0-9]+/g) ?? [String(index + 1)];
    return words
      .map((word, at) => (at === 0 ? word : word[0].toUpperCase() + word.slice(1)))
      .join('')
      .slice(0, LONGEST_LABEL);
  });
  return distinctInAnyCase(stems);
}

/** Users' names as folders, which keep the hyphens and underscores inside them. */
export function folderLabels(names: readonly string[]): string[] {
  const stems = names.map(
    (name, index) =>
      withoutAccents(name)
        .match(/[A-Za-z0-9][\w-]*/g)
        ?.join('_')
        .slice(0, LONGEST_LABEL) ?? String(index + 1),
  );
  // A numbered copy of sub-1 must not pass for sub-12.
  return distinctInAnyCase(stems, '_copy');
}

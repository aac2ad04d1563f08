const WORDS: Record<string, string> = {
  ':': 'by',
  '>': 'gt',
  '<': 'lt',
  ' - ': 'minus',
  '+': 'plus',
};
const LONGEST_LABEL = 60;

/** Users' names as BIDS labels: letters and digits only, and distinct in any letter case. */
export function fileLabels(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name, index) => {
    const spelt = name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/[:><+]| - /g, (sign) => ` ${WORDS[sign]} `);
    const words = spelt.match(/[A-Za-z0-9]+/g) ?? [String(index + 1)];
    const stem = words
      .map((word, at) => (at === 0 ? word : word[0].toUpperCase() + word.slice(1)))
      .join('')
      .slice(0, LONGEST_LABEL);
    let label = stem;
    for (let copy = 2; taken.has(label.toLowerCase()); copy++) label = `${stem}${copy}`;
    taken.add(label.toLowerCase());
    return label;
  });
}

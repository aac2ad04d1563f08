import { distance } from 'fastest-levenshtein';

/** Quotes a user's text for a message: on one line, and cut if it is long. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text);
}

export function listSome(items: readonly string[], most = 8): string {
  const shown = items.slice(0, most).join(', ');
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

/** With commas between thousands. `toLocaleString` takes 20 ms to start. */
export function grouped(value: number): string {
  return String(value).replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

/** For reading: whole numbers in full, and others to a few digits. */
export function shortNumber(value: number, digits = 3): string {
  const size = Math.abs(value);
  const rounded = size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits));
  const text =
    size > 0 && (size < 1e-4 || size >= 1e9)
      ? Number(value.toPrecision(digits)).toExponential()
      : grouped(rounded);
  return text.replaceAll('-', '−');
}

export function joined(items: readonly string[], word = 'and'): string {
  return items.length > 1
    ? `${items.slice(0, -1).join(', ')} ${word} ${items.at(-1)}`
    : items.join('');
}

export function plural(noun: string): string {
  return noun === 'vertex' ? 'vertices' : `${noun}s`;
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${count === 1 ? noun : plural(noun)}`;
}

/** The choice of which `word` is most likely a misspelling, if any. */
export function nearest(word: string, choices: readonly string[]): string | undefined {
  let best: string | undefined;
  let fewestEdits = Math.min(Math.max(2, Math.floor(word.length / 3)), 4) + 1;
  for (const choice of choices) {
    const edits = distance(word.toLowerCase(), choice.toLowerCase());
    if (edits < fewestEdits && edits < word.length) [best, fewestEdits] = [choice, edits];
  }
  return best;
}

/** The remedy for an unknown name: the likely intention, or else the choices. */
export function suggest(word: string, choices: readonly string[]): string {
  const meant = nearest(word, choices);
  if (meant !== undefined) return `Did you mean ${quote(meant)}?`;
  return choices.length > 0 ? `Choose from: ${listSome(choices, 40)}.` : 'There are none.';
}

export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** Orders text by code point, but runs of digits by value: sub-2 comes before sub-10. */
export function compareNaturally(first: string, second: string): number {
  const pad = (text: string): string => text.replace(/\d+/g, (run) => run.padStart(24, '0'));
  return compareText(pad(first), pad(second)) || compareText(first, second);
}

export function compareText(first: string, second: string): number {
  return first < second ? -1 : Number(first > second);
}

/** One word to a POSIX shell, whatever it holds. */
export function forShell(word: string): string {
  return /^[\w./=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

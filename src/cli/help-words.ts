export function asksForHelp(words: readonly string[]): boolean {
  return words[0] === 'help' || words.some((word) => /^(-h|--help|--version)$/.test(word));
}

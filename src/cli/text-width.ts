/** The bundle gives yargs this in place of `string-width`, whose search for emoji takes a third of `--help`. Our help has no wide characters. */
export default function textWidth(text: string): number {
  return [...text].length;
}

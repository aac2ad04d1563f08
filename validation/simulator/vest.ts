/** A matrix in FSL's text format. */
export function vestText(
  rows: readonly number[][],
  rowKey: 'NumPoints' | 'NumContrasts',
  names: readonly string[] = [],
): string {
  const header = [
    ...names.map((name, row) => `/ContrastName${row + 1}\t${name}`),
    `/NumWaves\t${rows[0].length}`,
    `/${rowKey}\t${rows.length}`,
  ];
  return [...header, '', '/Matrix', ...rows.map((row) => row.join('\t')), ''].join('\n');
}

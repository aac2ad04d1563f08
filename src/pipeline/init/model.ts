// Guesses a first model from a table's columns.
import { InputError } from '../../common/errors.js';
import { listSome } from '../../common/wording.js';
import { plainName, type Table, textColumn, typedColumn } from '../../stats/design/table.js';
import type { Entry } from './draft.js';

export interface GuessedModel {
  entries: Entry[];
  /** The column whose values repeat, for visits or families. */
  subject?: string;
  time?: string;
}

const ROLES = {
  group: /^(group|diagnosis|dx|dxgroup|case|class|patient|condition|status|genotype|treatment)$/,
  time: /^(years|months|days|time|visittime|followup)$/,
  age: /^age/,
  sex: /^(sex|gender)$/,
  family: /^(family|fam|twin|pair)(id)?$/,
};
const MOST_LEVELS = 6;
const ROWS_A_TERM = 4;

const inFormula = (column: string): string =>
  /^[A-Za-z][\w.]*$/.test(column) ? column : `\`${column}\``;

/** The column as a term, if it varies, is mostly there, and is a number or a few labels. */
function termOf(table: Table, column: string, isFactor: boolean): string | undefined {
  try {
    const cells = textColumn(table, column).filter((cell) => cell !== undefined);
    const levels = new Set(cells).size;
    const isText = typedColumn(table, column).kind === 'text';
    if (levels < 2 || cells.length < 0.8 * table.rows.length) return undefined;
    if ((isText || isFactor) && levels > Math.min(MOST_LEVELS, cells.length / 2)) return undefined;
    return isFactor && !isText && levels > 2 ? `factor(${inFormula(column)})` : inFormula(column);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

const MEAN_ONLY =
  'No covariate was chosen, so this tests whether the mean is 0. That suits contrast images, and not FA. Write your own model, such as ~ group + age';

/** From the fullest model to the plainest. */
export function guessModels(table: Table | undefined): GuessedModel[] {
  if (!table) return [{ entries: [['formula', '~ 1', `${MEAN_ONLY}, and give a "table".`]] }];
  const columns = table.columns.filter(
    (column) => column !== table.id && column !== '' && !/\d$/.test(column),
  );
  const named = (role: keyof typeof ROLES): string[] =>
    columns.filter((column) => ROLES[role].test(plainName(column)));
  const first = (among: readonly string[], isFactor: boolean): string | undefined =>
    among.map((column) => termOf(table, column, isFactor)).find(Boolean);
  const ids = table.id === undefined ? [] : textColumn(table, table.id);
  const isRepeated = new Set(ids).size < ids.length;
  const time = isRepeated
    ? named('time').find((column) => termOf(table, column, false))
    : undefined;
  const usual = [
    first(named('group'), true),
    time && inFormula(time),
    first(named('age'), false),
    first(named('sex'), true),
  ].filter((term) => term !== undefined);
  const terms = (usual.length > 0 ? usual : [first(columns, true) ?? []].flat()).slice(
    0,
    Math.floor(table.rows.length / ROWS_A_TERM),
  );
  const offer = columns.length > 0 ? ` The table has: ${listSome(columns, 15)}.` : '';
  const shared = { subject: named('family').at(0) ?? (isRepeated ? table.id : undefined), time };
  return [
    ...terms.map((_, dropped): GuessedModel => {
      const kept = terms.slice(0, terms.length - dropped);
      const entries: Entry[] = [
        ['formula', `~ ${kept.join(' + ')}`, `The model, in R's notation.${offer}`],
        [
          'contrasts',
          kept[0],
          'What to test. Name others like this: { patients: "group[patient] - group[control]", age: age }',
        ],
      ];
      return { ...shared, entries };
    }),
    { ...shared, entries: [['formula', '~ 1', `${MEAN_ONLY}.${offer}`]] },
  ];
}

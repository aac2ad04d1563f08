// The usual names of a profile table's columns.
import { blame } from '../../common/errors.js';
import { columnName, ID_NAMES, plainName, type Table } from '../../stats/design/table.js';

export const SESSION_NAMES = [
  'sessionid',
  'session',
  'ses',
  'visitid',
  'visit',
  'timepoint',
  'wave',
  'run',
];

/** In order of preference, without case or punctuation. */
const USUAL_NAMES = {
  subject: [...ID_NAMES, 'scanid', 'patientid', 'sid'],
  session: SESSION_NAMES,
  tract: [
    'tractid',
    'tract',
    'tractname',
    'bundle',
    'bundleid',
    'bundlename',
    'pathway',
    'track',
    'fiber',
    'fibre',
  ],
  side: ['hemisphere', 'hemi', 'side', 'hem'],
  node: [
    'nodeid',
    'node',
    'point',
    'pointid',
    'segment',
    'segmentid',
    'section',
    'disk',
    'bin',
    'slice',
  ],
  position: ['position', 'arclength', 'pos', 'distance', 'dist', 'location', 's', 't'],
  metric: ['metric', 'measure', 'scalar', 'variable', 'parameter', 'map'],
  value: ['value', 'values', 'val', 'mean'],
};

export const ROLES = Object.keys(USUAL_NAMES);
export type Role = keyof typeof USUAL_NAMES;
export type ColumnRoles = Partial<Record<Role, string>>;

/** Each role's column: the one that was named, or else the one with a usual name. */
export function findRoles(table: Table, named: ColumnRoles): Partial<Record<Role, number>> {
  const roles: Partial<Record<Role, number>> = {};
  const plain = table.columns.map(plainName);
  for (const [role, name] of Object.entries(named) as [Role, string][]) {
    roles[role] = table.columns.indexOf(blame('profileColumns', () => columnName(table, name)));
    plain[roles[role]] = '';
  }
  for (const [role, names] of Object.entries(USUAL_NAMES) as [Role, string[]][])
    roles[role] ??= names.map((name) => plain.indexOf(name)).find((column) => column >= 0);
  return roles;
}

/** A hemisphere is part of a tract's name. */
export function tractName(tract: string, side: string | undefined): string {
  return side ? `${tract}_${side}` : tract;
}

import { connectomeFromArrays } from './arrays.js';
import { connectomeFromFiles } from './files.js';

export const analysis = {
  fileOptions: [
    'streamlines',
    'parcellation',
    'surface',
    'regions',
    'maps',
    'table',
    'sheet',
    'id',
    'where',
    'subject',
    'match',
    'missingImages',
  ] as const,
  fromFiles: connectomeFromFiles,
  fromArrays: connectomeFromArrays,
};

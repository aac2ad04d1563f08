// The pipelines that a folder may be meant for, the likeliest first.
import { basename, dirname, join, relative } from 'node:path';
import { usualIdColumn } from '../../analysis/inputs/identifiers.js';
import { counted, listSome } from '../../common/wording.js';
import { matchGrid } from '../../domain/grid.js';
import { isFile, shown } from '../../io/files.js';
import { namesImage, readImageHeader } from '../../io/images.js';
import { readTable } from '../../io/table.js';
import { type Draft, type Entry, located, Located, RESAMPLES, tableEntry } from './draft.js';
import { findImageSets, type ImageSet, NOT_DATA } from './image-sets.js';
import { landmarks } from './landmarks.js';
import { type GuessedModel, guessModels } from './model.js';
import type { Survey } from './survey.js';

const MOST_SETS = 4;
const MOST_MASKS = 3;
/** Seven parameters, and ten to spare. */
const FEWEST_TO_DIAGNOSE = 17;
const TFCE: Entry = [
  'correction',
  ['tfce', 'fdr'],
  'Any of fdr, fwe, tfce, cluster-size and cluster-mass. The figures show the first family-wise one.',
];

function fieldModel({ entries, subject, time }: GuessedModel, inputs: Entry[]): Entry[] {
  const use: Entry = subject
    ? ['use', 'gee', `Scans that share a ${subject} are correlated. magee adds adaptive smoothing.`]
    : ['use', 'glm', 'marm adds adaptive smoothing.'];
  return [use, ...inputs, ['subject', subject], ['time', time], ...entries, TFCE, RESAMPLES];
}

function* tbss({ files, tables }: Survey): Generator<Draft> {
  const stacks = files.filter((file) => /^all_.+_skeletonised\.nii(\.gz)?$/.test(basename(file)));
  const images = stacks.find((file) => basename(file).startsWith('all_FA_')) ?? stacks.at(0);
  if (images === undefined) return;
  const beside = (...names: string[]): string | undefined =>
    [dirname(images), dirname(dirname(images))]
      .flatMap((folder) => names.map((name) => join(folder, name)))
      .find(isFile);
  const image = (name: string): Located | undefined =>
    located(beside(`${name}.nii.gz`, `${name}.nii`));
  const inputs: Entry[] = [
    ['images', new Located(images)],
    ['mask', image('mean_FA_skeleton_mask')],
    ['tfce-preset', 'skeleton', "As randomise's --T2."],
  ];
  const draft = (entries: Entry[], ...notes: string[]): Draft => ({
    found: 'a TBSS stats folder',
    notes: [
      ...notes,
      ...(stacks.length > 1
        ? [
            `Other measures: ${listSome(stacks.filter((stack) => stack !== images).map((stack) => basename(stack)))}.`,
          ]
        : []),
    ],
    top: [['background', image('mean_FA'), 'The report draws its maps over this.']],
    stages: [['skeleton', entries]],
  });
  for (const design of [
    beside('design.mat') ?? [],
    files.filter((file) => file.endsWith('.mat') && dirname(file) === dirname(images)),
  ].flat()) {
    const [contrasts, fTests] = ['.con', '.fts'].map((extension) =>
      located([design.replace(/\.mat$/, extension)].find(isFile)),
    );
    const fsl: Entry[] = [
      ['design', new Located(design)],
      ['contrasts', contrasts],
      ['f-tests', contrasts && fTests],
      ['tail', 'greater', 'As in randomise. With both, one contrast covers both directions.'],
    ];
    yield draft(fieldModel({ entries: fsl }, inputs));
  }
  for (const table of tables)
    for (const model of guessModels(table))
      yield draft(
        fieldModel(model, [...inputs, tableEntry(table), ['match', 'order']]),
        `The rows of ${basename(table.path)} MUST be in the order of the volumes, which name no subjects.`,
      );
  yield draft(fieldModel(guessModels(undefined)[0], inputs));
}

async function* tracts({ profiles, tables }: Survey): AsyncGenerator<Draft> {
  const rank = ({ path, layout }: Survey['profiles'][number]): number =>
    Number(/^nodes\./.test(basename(path))) + Number(layout === 'long');
  for (const { path, layout, head } of profiles
    .toSorted((first, second) => rank(second) - rank(first))
    .slice(0, MOST_SETS)) {
    const alike = profiles.filter((profile) => profile.layout === layout);
    const subject = /sub-[A-Za-z\d]+/g;
    const isOneOfMany = layout !== 'long' && layout !== 'wide' && alike.length > 1;
    const glob = path.replace(/(?<=\/)[^/]*$|(?<=\/)sub-[^/]+(?=\/)/g, (part) =>
      part.replace(subject, 'sub-*'),
    );
    const source = glob !== path ? glob : isOneOfMany ? dirname(path) : path;
    const ownTable =
      layout === 'wide'
        ? { ...(await readTable(path)), id: usualIdColumn(head.columns), path }
        : undefined;
    for (const table of [...tables.filter(({ id }) => id !== undefined), ownTable])
      for (const { entries, subject: cluster } of guessModels(table))
        yield {
          found: `tract profiles in the ${layout} layout`,
          notes: [],
          stages: [
            [
              'tracts',
              [
                [
                  'use',
                  'varying-coefficient',
                  'Curves, bands and tests along each tract. See also confidence-region, profit and glm.',
                ],
                [
                  'profiles',
                  new Located(source),
                  'To analyse only some, add "tracts" and "metrics".',
                ],
                tableEntry(table === ownTable ? undefined : table),
                ['subject', cluster, 'Scans that share a value are resampled together.'],
                ...entries,
                RESAMPLES,
              ],
            ],
          ],
        };
  }
}

const hasGradients = (file: string): boolean =>
  [
    file.replace(/\.nii(\.gz)?$/, '.bval'),
    ...(/dwi|dti|dmri|^data\./i.test(basename(file))
      ? ['bvals', 'bvals.txt'].map((name) => join(dirname(file), name))
      : []),
  ].some((sidecar) => sidecar !== file && isFile(sidecar));

const missingEntry = ({ isPartial }: ImageSet): Entry => [
  'missing-images',
  isPartial ? 'drop' : undefined,
  'Some rows have no image. They are left out, with a warning.',
];

async function shareOneGrid(files: readonly string[]): Promise<boolean> {
  const [first, ...rest] = await Promise.all(
    files.slice(0, 50).map((file) => readImageHeader(file)),
  );
  return rest.every(({ grid }) => matchGrid(first.grid, grid).reorientation);
}

async function diagnosticsFor(scan: string): Promise<Entry> {
  const { volumes } = await readImageHeader(scan);
  return [
    'diagnostics',
    volumes >= FEWEST_TO_DIAGNOSE ? 'outliers' : undefined,
    'Finds slices that dropped out.',
  ];
}

async function* scans(survey: Survey, images: readonly string[]): AsyncGenerator<Draft> {
  const weighted = images.filter(hasGradients);
  const tensor = (dwi: string, ...more: Entry[]): Draft['stages'][number] => [
    'tensors',
    [
      ['use', 'tensor'],
      ['dwi', new Located(dwi)],
      ...more,
      ['method', 'iwls', 'rician removes the bias of the noise floor.'],
    ],
  ];
  for (const set of findImageSets(survey, weighted).slice(0, MOST_SETS)) {
    const found = counted(set.files.length, 'diffusion scan');
    const first = tensor(
      set.pattern,
      tableEntry(set.table),
      missingEntry(set),
      await diagnosticsFor(set.files[0]),
    );
    if (set.table && (await shareOneGrid(set.files)))
      for (const model of guessModels(set.table))
        yield {
          found,
          notes: [
            'The scans share one grid. The group stage is sound ONLY if they are also aligned: voxtract does not register.',
          ],
          stages: [
            first,
            [
              'fa',
              fieldModel(model, [
                ['images', '$tensors.fa', 'An output of the stage above.'],
                tableEntry(set.table),
                missingEntry(set),
                ['zeros', 'missing', 'FA is 0 where a scan was not fitted.'],
              ]),
            ],
          ],
        };
    yield {
      found,
      notes: [
        'For group statistics, align the maps to one grid first, or sample them along bundles with the profile stage.',
      ],
      stages: [first],
    };
  }
  for (const file of weighted.slice(0, MOST_SETS))
    yield {
      found:
        weighted.length > 1
          ? `${counted(weighted.length, 'diffusion scan')}, and took one`
          : 'a diffusion scan',
      notes: weighted.length > 1 ? ['To fit them all, give "dwi" a glob or a list.'] : [],
      stages: [tensor(file, await diagnosticsFor(file))],
    };
}

function* maps(survey: Survey, images: readonly string[]): Generator<Draft> {
  const { files, folder } = survey;
  const sets = findImageSets(
    survey,
    images.filter((file) => !hasGradients(file)),
  );
  const masks = files
    .filter(
      (file) =>
        namesImage(file) && /mask/i.test(basename(file)) && !/sub-/.test(relative(folder, file)),
    )
    .slice(0, MOST_MASKS);
  const meshes = files
    .filter((file) => /\.surf\.gii$|[lr]h\.(white|pial|midthickness)$/.test(file))
    .slice(0, MOST_MASKS);
  for (const set of [
    ...sets.filter(({ table }) => table).slice(0, MOST_SETS),
    ...sets.filter(({ table }) => !table).slice(0, MOST_SETS),
  ]) {
    const others = sets
      .filter((otherSet) => otherSet.table === set.table && !otherSet.files.includes(set.files[0]))
      .map(({ pattern }) => basename(pattern));
    const notes = [
      ...(others.length > 0 ? [`Other sets of images: ${listSome(others, 5)}.`] : []),
      ...(!set.table && survey.tables.length > 0
        ? [
            `${shown(survey.tables[0].path)} could not be paired with the images, so it is not used.`,
          ]
        : []),
    ];
    const isVolume = /\.(nii|hdr|img)/i.test(set.files[0]);
    const spaces = [
      ...(isVolume ? [] : meshes).map((mesh): Entry => ['surface', new Located(mesh)]),
      ...masks.map((mask): Entry => [
        'mask',
        new Located(mask),
        'Only what lies inside is analysed.',
      ]),
      ['mask', undefined] as Entry,
    ];
    for (const space of spaces)
      for (const model of guessModels(set.table))
        yield {
          found: `${counted(set.files.length, 'image')}${set.table ? ` and ${basename(set.table.path)}` : ''}`,
          notes,
          stages: [
            [
              'maps',
              fieldModel(model, [
                ['images', new Located(set.pattern), 'They must already be aligned.'],
                tableEntry(set.table),
                missingEntry(set),
                space,
              ]),
            ],
          ],
        };
  }
}

export async function* guessPipelines(survey: Survey): AsyncGenerator<Draft> {
  const images = survey.files.filter(
    (file) => namesImage(file) && !NOT_DATA.test(basename(file)) && !file.endsWith('.img'),
  );
  yield* tbss(survey);
  yield* tracts(survey);
  yield* maps(survey, images);
  yield* scans(survey, images);
  yield* landmarks(survey);
}

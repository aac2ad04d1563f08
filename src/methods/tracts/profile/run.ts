import type { Headlines } from '../../../analysis/outcome.js';
import { writeListing } from '../../../analysis/outputs/study-tables.js';
import type { RunContext } from '../../../analysis/plan.js';
import { InputError, type Warn } from '../../../common/errors.js';
import { counted, listSome, quote } from '../../../common/wording.js';
import { shown } from '../../../io/files.js';
import { quantile } from '../../../math/vectors.js';
import { bundleLoader, mapLoader } from '../shared/bundles/loaders.js';
import type { ProfileOptions } from '../shared/bundles/options.js';
import { scanName, type Scans } from '../shared/bundles/scans.js';
import type { PlannedTract } from '../shared/bundles/tracts.js';
import {
  directTract,
  MOST_OUTSIDE,
  type Profile,
  profileBundle,
  warnOfTract,
} from '../shared/model/bundles/tract.js';
import { filePairing, type ProfiledTract, writeBundleChecks, writeProfiles } from './tables.js';

export interface ProfileStudy extends Scans {
  options: ProfileOptions;
  tracts: PlannedTract[];
  /** The bytes that are left for bundles. */
  memory: number;
  /** The folder from which saved paths are given. */
  base: string;
}

/** For each tract, each scan's profile if it has one. */
type Profiles = (Profile | undefined)[][];

async function sampleAll(study: ProfileStudy, context: RunContext): Promise<Profiles> {
  const { options, scans, tracts } = study;
  const loadMaps = mapLoader(study.headers, options.zeros === 'missing');
  const loadBundle = bundleLoader(options, study.memory);
  const rows = scans.map((scan, index) => ({
    name: scanName(scan),
    files: [
      ...scan.maps.flatMap(({ path }) => [path, study.headers.get(path)!.dataPath]),
      ...tracts.flatMap(({ sources }) => sources[index]?.path ?? []),
    ],
    facts: [
      scan.maps.map(({ volume }) => volume),
      tracts.map(({ name, sources }) => [name, sources[index] && (sources[index].group ?? true)]),
    ],
    run: async ({ timed, warn }: RunContext): Promise<Profiles[number]> => {
      const maps = await timed('read', () => loadMaps(scan.maps));
      const profiles: Profiles[number] = [];
      await timed('sample', async () => {
        for (const tract of tracts) {
          const bundle = tract.sources[index] && (await loadBundle(tract, index, warn));
          profiles.push(bundle && profileBundle(bundle, maps));
        }
      });
      return profiles;
    },
  }));
  const byScan = await context.eachRow('Sampling bundles', rows);
  return tracts.map((_, tract) => byScan.map((profiles) => profiles[tract]));
}

/** Refuses a study in which some metric has no value at all. */
function requireValues({ metrics, scans, tracts }: ProfileStudy, profiles: Profiles): void {
  const place = profiles.findIndex((scanProfiles) => scanProfiles.some(Boolean));
  if (place < 0)
    throw new InputError(
      `Every bundle is empty, such as ${shown(tracts[0].sources.find(Boolean)!.path)}. Give files that hold streamlines.`,
      'bundles',
    );
  const lacking = metrics.findIndex((_, metric) =>
    profiles.flat().every((profile) => profile?.maps[metric].values.every(Number.isNaN) ?? true),
  );
  if (lacking < 0) return;
  const scan = profiles[place].findIndex(Boolean);
  const isOutside = profiles[place][scan]!.maps[lacking].outside > MOST_OUTSIDE;
  throw new InputError(
    `No bundle has any value of ${quote(metrics[lacking])}: ${shown(tracts[place].sources[scan]!.path)} lies mostly ${isOutside ? 'outside' : 'on missing voxels of'} ${shown(scans[scan].maps[lacking].path)}. Bring the bundles and the maps into one space; "voxtract info" shows where each lies.`,
    'bundles',
  );
}

function finishTract(
  tract: PlannedTract,
  profiles: Profiles[number],
  { scans, metrics, options }: ProfileStudy,
  warn: Warn,
): ProfiledTract {
  const subject = `Tract ${quote(tract.name)}`;
  const empty = scans.filter((_, scan) => tract.sources[scan] && !profiles[scan]).map(scanName);
  if (empty.length > 0)
    warn(`${subject} has no streamlines, and so no profile, for ${listSome(empty)}.`);
  const present = profiles.filter((profile) => profile !== undefined);
  if (present.length === 0) return { ...tract, profiles: [] };
  const directed = directTract(present, tract.start);
  const subjects = scans.length > 1 ? scans.filter((_, scan) => profiles[scan]).map(scanName) : [];
  warnOfTract(directed, { tract: subject, subjects, maps: metrics }, !options.zeros, warn);
  let next = 0;
  return {
    ...tract,
    ends: { start: directed.start, end: directed.end },
    profiles: profiles.map((profile) => profile && directed.profiles[next++]),
  };
}

function headlines(tracts: readonly ProfiledTract[]): Headlines {
  const facts = tracts.flatMap(({ name, ends, profiles }) => {
    const present = profiles.filter((profile) => profile !== undefined);
    const median = (key: 'streamlines' | 'length'): number =>
      quantile(
        present.map((profile) => profile[key]),
        0.5,
      );
    const tractFacts = {
      scans: present.length,
      streamlines: median('streamlines'),
      length_mm: median('length'),
    };
    return ends ? [[name, { ...ends, ...tractFacts }] as const] : [];
  });
  return {
    results: { tracts: Object.fromEntries(facts) },
    findings: facts.map(
      ([name, tractFacts]) =>
        `${name}: ${tractFacts.start} to ${tractFacts.end}, in ${counted(tractFacts.scans, 'scan')}; typically ${counted(Math.round(tractFacts.streamlines), 'streamline')} of ${tractFacts.length_mm.toFixed(0)} mm.`,
    ),
  };
}

export async function profileTracts(
  study: ProfileStudy,
  context: RunContext,
): Promise<ProfiledTract[]> {
  const profiles = await sampleAll(study, context);
  requireValues(study, profiles);
  return study.tracts.map((tract, place) =>
    finishTract(tract, profiles[place], study, context.warn),
  );
}

export async function writeProfiled(
  study: ProfileStudy,
  tracts: ProfiledTract[],
  output: RunContext['output'],
): Promise<Headlines> {
  await writeProfiles(output('profiles'), study, tracts);
  await writeBundleChecks(output('bundles'), study, tracts);
  await writeListing(output('pairing'), filePairing(study, tracts, study.base));
  return headlines(tracts);
}

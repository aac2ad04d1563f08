import { describe, expect, it } from 'vitest';
import { fitProfit, profit } from '../../../src/index.js';
import { mean } from '../../../src/math/vectors.js';
import { MS_PROFILES } from '../../../validation/refund.js';
import { clinicVisits, paperVisits, WAVES } from '../../../validation/simulator/tracts/profit.js';
import { sample } from '../../support/files.js';
import { expectClose } from '../../support/numbers.js';
import { hasRealData } from '../../support/requirements.js';
import { runOn } from '../support.js';

const fit = (study, options = {}) =>
  fitProfit(study, { subject: 'subject', time: 'time', resamples: 500, threads: 1, ...options });
const clinic = (design = {}) => clinicVisits({ subjects: 40, slopes: 0.1, ...design }, 1);
const SAMPLE = {
  profiles: { fa: sample('tracts/visits.csv') },
  subject: 'participant_id',
  time: 'years',
  resamples: 1000,
};

describe('profit', () => {
  it("finds the two directions of the paper's design", async () => {
    const { directions, eigenfunctions } = await fit(
      paperVisits({ subjects: 200, visits: [8, 12] }, 1),
    );
    expectClose(
      directions.map(({ variance }) => variance),
      [8, 16 / 3],
      0.2,
    );
    for (const direction of [1, 2]) {
      const rows = eigenfunctions.filter((row) => row.direction === direction);
      const along = WAVES.map((wave) =>
        mean(rows.map(({ value, position }) => value * wave(position))),
      );
      expect(Math.hypot(...along)).toBeGreaterThan(0.98);
    }
  });

  it('recovers a planted slope in the mean profile', async () => {
    const { global, mean: surface } = await fit(
      clinic({ subjects: 100, change: (years) => -0.5 * years }),
    );
    const at = (time) => mean(surface.filter((row) => row.time === time).map(({ value }) => value));
    const middle = surface[10 * 30].time;
    expect(global[0].p).toBe(1 / 500);
    expect(Math.abs((at(middle) - at(0)) / middle + 0.5)).toBeLessThan(0.2);
  });

  it.each(['flip', 'likelihood-ratio', 'l2-mixture', 'l2-bootstrap'])(
    '%s does not depend on units, and warns unless it is valid',
    async (test) => {
      const study = clinic();
      const other = clinic();
      other.covariates.time = study.covariates.time.map((years) => 2000 + 12 * years);
      other.tracts.tract.metrics.fa = study.tracts.tract.metrics.fa.map((own) =>
        own.map((value) => value * -1e-4),
      );
      const first = await fit(study, { test });
      const second = await fit(other, { test });
      expectClose(
        second.directions.map(({ p }) => p),
        first.directions.map(({ p }) => p),
        1 / 499,
      );
      expect(first.warnings.some((own) => own.includes('Prefer "test: flip"'))).toBe(
        test !== 'flip',
      );
    },
  );

  it('finds the planted tract, and no other', async () => {
    const { table } = await runOn(profit, {}, { ...SAMPLE, formula: '~ group + age' });
    expect(
      (await table('global')).filter((row) => row.p_adjusted <= 0.05).map(({ tract }) => tract),
    ).toEqual(['CST_L']);
  });

  it('warns of a covariate that moves with the time', async () => {
    const study = clinic();
    study.covariates.age = study.covariates.age.map(
      (age, scan) => age + study.covariates.time[scan],
    );
    expect((await fit(study, { formula: '~ age' })).warnings.join()).toMatch(/"age" moves in step/);
  });

  it.each([
    [{ formula: '~ years + group' }, /The formula holds "years"/],
    [{ time: 'group' }, /holds text/],
    [{ subject: 'group' }, /2 subjects with scans at different times/],
  ])('refuses %j', async (options, message) => {
    await expect(runOn(profit, {}, { ...SAMPLE, ...options })).rejects.toThrow(message);
  });
});

it.runIf(hasRealData())(
  'finds change in multiple sclerosis, as Koner, Park and Staicu (2021) do',
  async () => {
    const { table } = await runOn(
      profit,
      {},
      { profiles: MS_PROFILES, tracts: 'cca', where: 'case == 1', time: 'visit.time' },
    );
    const [row] = await table('global');
    expect(row).toMatchObject({ n: 340, subjects: 100 });
    expect(row.p).toBeLessThan(0.01);
  },
);

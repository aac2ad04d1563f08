import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fitSurvivalAgreement } from '../../src/index.js';
import { upperBivariateNormal } from '../../src/math/probability/bivariate-normal.js';
import { logUpperNormal } from '../../src/math/probability/distributions.js';
import { Random } from '../../src/math/probability/random.js';
import { range, sum } from '../../src/math/vectors.js';
import { AGREEMENT, READINGS, readingStudy } from '../../validation/simulator/clinical.js';
import { modelOf } from '../../validation/studies/clinical/agreement.js';
import { expectClose, forAll } from '../support/numbers.js';

it("gives Cornea's Tables 4.1 and 4.3, and the trial's 4.7 and 4.8", () => {
  const [model, trial] = [AGREEMENT, [0.413, 2.209, 0.998, 1.284, 1.088, 1.463, 1.664, 0.612]].map(
    modelOf,
  );
  expectClose(
    [0.5, 1.5, 2.5].flatMap((time) => [model.positive(time), model.negative(time)]),
    [0.535, 0.9, 0.748, 0.877, 0.865, 0.913],
    5e-4,
  );
  expectClose(
    [0.5, 3, 1e3].flatMap((end) => model.areas(end)).slice(0, 5),
    [0.4557, 0.9379, 0.5975, 0.9012, 0.6],
    5e-5,
  );
  expectClose(
    [trial.positive(0.5), trial.negative(0.5), ...trial.areas(2.36)],
    [0.32, 0.808, 0.412, 0.843],
    2e-3,
  );
});

it('the bivariate tail is the integral of a conditional one, far out too', () =>
  forAll(
    fc.tuple(
      ...[
        [-30, 50],
        [-30, 50],
        [-9, 9],
      ].map(([min, max]) => fc.integer({ min, max }).map((own) => own / 10)),
    ),
    ([first, second, correlation]) => {
      const terms = range(4001).map((at) => {
        const x = first + at / 250;
        return (
          (at % 4000 === 0 ? 1 : 2 + 2 * (at % 2)) *
          Math.exp(
            (-x * x) / 2 +
              logUpperNormal((second - correlation * x) / Math.sqrt(1 - correlation ** 2)),
          )
        );
      });
      expectClose(
        [upperBivariateNormal(correlation)(first, second)],
        [sum(terms) / 750 / Math.sqrt(2 * Math.PI)],
        1e-4,
        1e-12,
      );
    },
    60,
  ));

it('recovers its parameters, in any unit of time', async () => {
  const columns = readingStudy(1000, new Random(1));
  const { tables } = await fitSurvivalAgreement(columns, READINGS);
  expectClose(
    tables.parameters.map(
      ({ estimate, se }, at) => (Number(estimate) - AGREEMENT[at]) / Number(se),
    ),
    AGREEMENT.map(() => 0),
    3,
  );
  const [tc, tl] = [columns.tc, columns.tl].map((own) => own.map((time) => 365 * time));
  const days = await fitSurvivalAgreement({ ...columns, tc, tl }, READINGS);
  expectClose(
    days.tables.areas.map(({ lower }) => lower),
    tables.areas.map(({ lower }) => lower),
    1e-3,
  );
});

it('without censoring the tied share is that of the data, with ties found within the window', async () => {
  const random = new Random(1);
  const tc = range(100).map(() => 1 - Math.log(random.uniform()));
  const tl = tc.map((time, at) => (at % 4 ? time + 1e-4 : time * Math.exp(random.normal() / 2)));
  const columns = { tc: tc.with(1, 0), tl, ec: tc.map(() => 1), el: tc.map(() => 1) };
  const { tables, dropped } = await fitSurvivalAgreement(columns, { ...READINGS, window: 1e-4 });
  expectClose([tables.parameters[0].estimate, dropped.length], [74 / 99, 1], 1e-4);
  await expect(fitSurvivalAgreement(columns, READINGS)).rejects.toThrow(
    /0 patients with equal event times/,
  );
  await expect(fitSurvivalAgreement({ ...columns, ec: tc.map(() => 2) }, READINGS)).rejects.toThrow(
    /"ec" is 2. Write 1/,
  );
});

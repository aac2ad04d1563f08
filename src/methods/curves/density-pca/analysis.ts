import { checkImages } from '../../../analysis/inputs/image-field.js';
import { selectObservations } from '../../../analysis/inputs/observations.js';
import { readCovariates } from '../../../analysis/inputs/sample.js';
import { chooseModel } from '../../../analysis/inputs/study.js';
import { IMAGE_FILE_OPTIONS } from '../../../analysis/options/observations.js';
import type { PlanContext } from '../../../analysis/plan.js';
import type { FileStudy } from '../../../analysis/source.js';
import { tableStudy } from '../../../analysis/table/files.js';
import { tableSource } from '../../../analysis/table/source.js';
import { rowNames } from '../../../analysis/whole/method.js';
import { InputError } from '../../../common/errors.js';
import { markMissing } from '../../../domain/field.js';
import { shown } from '../../../io/files.js';
import type { Rows } from '../../../math/matrices.js';
import { binned, checkDensityOptions, densityPcaMethod, densityPlan } from './method.js';
import type { DensityStageOptions } from './options.js';

const onTable = tableSource(densityPcaMethod);

async function fromFiles(options: DensityStageOptions, context: PlanContext): Promise<FileStudy> {
  const { images, table } = options;
  checkDensityOptions(options, images !== undefined);
  if (images === undefined) {
    if (table === undefined)
      throw new InputError('The values are in a table. Give "table".', 'table');
    return onTable.fromFiles({ ...options, table }, context);
  }
  if (options.mask === undefined)
    throw new InputError('Without a mask most values would be air. Give "mask".', 'mask');
  const spec = chooseModel(undefined, undefined, [], context.warn);
  const selected = await selectObservations(
    { ...options, images },
    [],
    await readCovariates(options, context),
    spec,
    {},
    context,
  );
  const checked = await checkImages(selected, options, context);
  const { sample } = selected;
  const read = async (): Promise<{ ids: string[]; counts: Rows }> => {
    const counts: Rows = [];
    await checked!.read(selected.images, checked!.domain, 2, (row, at) => {
      markMissing(row, options.zeros === 'missing');
      counts[at] = binned(row, options, () => shown(selected.images[at].path));
    });
    return {
      counts,
      ids:
        sample.whole.id === undefined
          ? selected.images.map(
              ({ path, volume }) => shown(path) + (volume === undefined ? '' : ` ${volume + 1}`),
            )
          : rowNames(sample),
    };
  };
  return tableStudy(options, sample, densityPlan(sample.kept.size, read, options), context);
}

export const analysis = {
  ...onTable,
  fileOptions: [...onTable.fileOptions, ...IMAGE_FILE_OPTIONS, 'zeros' as const],
  fromFiles,
};

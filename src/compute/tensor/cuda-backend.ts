import util from 'node:util';
import { InputError, errorCode, errorMessage } from '../../common/errors.js';
import type { TensorBackend, TensorOps } from './backend.js';

const PACKAGE = '@tensorflow/tfjs-node-gpu';
/** TensorFlow does not tell the size of the GPU's memory. This suits a card of 4 GB. */
const LARGEST_BUFFER = 2 ** 28;

function unavailable(cause: string): InputError {
  return new InputError(
    `The cuda device is unavailable: ${cause}, or use --device webgpu.`,
    'device',
  );
}

/** The parameters stand in for the package and for Node in tests. */
export async function openCuda(
  load: () => Promise<unknown> = () => import(PACKAGE),
  nodeUtil: object = util,
): Promise<TensorBackend> {
  if (!('isNullOrUndefined' in nodeUtil)) {
    throw unavailable(
      `${PACKAGE} calls util.isNullOrUndefined, which Node ${process.versions.node} no longer has. Run Node 20 or 22`,
    );
  }
  const loaded = await load().catch((error: unknown) => {
    const [reason] = errorMessage(error).split('\n');
    if (errorCode(error) === 'ERR_MODULE_NOT_FOUND') {
      throw unavailable(
        `${PACKAGE} is not installed. Run "npm install ${PACKAGE}" beside voxtract`,
      );
    }
    throw unavailable(
      `${PACKAGE} did not load (${reason}). Rebuild it with "npm rebuild ${PACKAGE}"`,
    );
  });
  // It is a CommonJS package, whose re-exports appear only on the default export.
  const tf = (loaded as { default: TensorOps }).default;
  const started = await tf.setBackend('tensorflow');
  if (!started || !(tf.backend() as { isUsingGpuDevice?: boolean }).isUsingGpuDevice) {
    throw unavailable('TensorFlow found no GPU. Install CUDA 11 and cuDNN 8');
  }
  return {
    name: 'cuda',
    description: 'TensorFlow on CUDA',
    tf,
    largestBuffer: LARGEST_BUFFER,
    isSoftware: false,
    // TensorFlow throws from the operation that fails, and lives as long as the process.
    checkHealth: () => {},
    close: () => {},
  };
}

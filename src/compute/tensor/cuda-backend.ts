import util from 'node:util';
import { errorCode } from '../../common/errors.js';
import { TensorBackend, type TensorOps } from './backend.js';
import { allowedMemory } from './memory-plan.js';
import { didNotLoad, unavailable } from './unavailable.js';

const PACKAGE = '@tensorflow/tfjs-node-gpu';
const BACKEND = 'tensorflow';

class CudaBackend extends TensorBackend {
  readonly name = 'cuda';
  readonly description: string;

  constructor(
    tf: TensorOps,
    readonly isSoftware: boolean,
    memoryBytes: number,
  ) {
    const unlimited = { bufferBytes: Infinity, workgroups: Infinity, storageBuffers: Infinity };
    super(tf, BACKEND, { ...unlimited, memoryBytes });
    this.description = isSoftware
      ? 'TensorFlow on the CPU, in place of CUDA'
      : 'TensorFlow on CUDA';
  }
}

/** TensorFlow reads its settings once, as it loads. */
function prepareProcess(): void {
  // From Ampere on, products would otherwise keep only 10 bits of each factor.
  process.env.NVIDIA_TF32_OVERRIDE = '0';
  // It would otherwise claim the whole card at once, and log its search for libraries.
  process.env.TF_FORCE_GPU_ALLOW_GROWTH ??= 'true';
  process.env.TF_CPP_MIN_LOG_LEVEL ??= '2';
  // The package calls these two. Node 22 warns of them, and later versions lack one or both.
  Object.assign(util, {
    isArray: Array.isArray,
    isNullOrUndefined: (value: unknown) => value === null || value === undefined,
  });
}

async function loadTensorFlow(): Promise<TensorOps> {
  prepareProcess();
  try {
    // It is a CommonJS package, whose re-exports appear only on the default export.
    return ((await import(PACKAGE)) as { default: TensorOps }).default;
  } catch (error) {
    if (errorCode(error) === 'ERR_MODULE_NOT_FOUND')
      throw unavailable(
        'cuda',
        `${PACKAGE} is not installed`,
        `Run "npm install ${PACKAGE}" beside voxtract`,
      );
    const rebuild = `Run "npm rebuild ${PACKAGE} --build-addon-from-source" beside voxtract`;
    throw didNotLoad('cuda', PACKAGE, error, rebuild);
  }
}

/** TensorFlow lives as long as the process, so all devices share one back end. */
let shared: CudaBackend | undefined;

export async function openCuda(): Promise<TensorBackend> {
  const memoryBytes = allowedMemory();
  const tf = await loadTensorFlow();
  const backend = tf.findBackend(BACKEND) as { isUsingGpuDevice?: boolean } | null;
  const hasGpu = backend?.isUsingGpuDevice === true;
  if (!backend || !(hasGpu || process.env.VOXTRACT_CUDA_ON_CPU === '1'))
    throw unavailable(
      'cuda',
      'TensorFlow found no GPU',
      'Check that nvidia-smi lists one, and that CUDA 11 and cuDNN 8 are on the library path',
    );
  return (shared ??= new CudaBackend(tf, !hasGpu, memoryBytes));
}

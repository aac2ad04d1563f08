import { readFileSync } from 'node:fs';
import { engine, type TensorInfo } from '@tensorflow/tfjs-core';
import { PACKAGE_ROOT } from '../../../common/package.js';
import { range } from '../../../math/vectors.js';
import type { Tensor } from '../backend.js';
import type { Limits } from '../memory-plan.js';
import { type Shader, type ShaderCall, type Shaders, WORKGROUP_SIZE } from '../shader.js';
import { dispatchShape } from './dispatch-shape.js';
import type { PooledBackend } from './pooled-backend.js';

const SOURCES = new URL('dist/compute/tensor/shaders/', PACKAGE_ROOT);
/** What WGSL promises an invocation for its private variables, and again for those of any one function. */
const MOST_PRIVATE_BYTES = 8192;
const UNIFORM_WORDS = 16;
const GREATEST_FLOAT = 3e38;
const MOST_PIPELINES = 64;

function literal(value: number | boolean): string {
  if (typeof value === 'boolean' || (Number.isInteger(value) && Math.abs(value) < 2 ** 31))
    return String(value);
  return Math.max(-GREATEST_FLOAT, Math.min(value, GREATEST_FLOAT)).toExponential();
}

function sourceOf({ files, constants }: Shader): string {
  const declarations = Object.entries({ WORKGROUP_SIZE, ...constants }).map(
    ([name, value]) => `const ${name} = ${literal(value)};`,
  );
  const texts = ['launch', ...files].map((file) =>
    readFileSync(new URL(`${file}.wgsl`, SOURCES), 'utf8'),
  );
  return [...declarations, ...texts].join('\n');
}

interface Compiled {
  pipeline: GPUComputePipeline;
  layouts: GPUBindGroupLayout[];
}

export class ShaderRunner implements Shaders {
  private readonly pipelines = new Map<string, Compiled>();

  constructor(
    private readonly backend: PooledBackend,
    private readonly limits: Limits,
  ) {}

  allows(buffers: number, privateBytes: number): boolean {
    return buffers <= this.limits.storageBuffers && privateBytes <= MOST_PRIVATE_BYTES;
  }

  run(shader: Shader, call: ShaderCall): Tensor[] {
    return this.dispatch(shader, call).map((output) =>
      engine().makeTensorFromTensorInfo(output, this.backend),
    );
  }

  /** The same for a kernel of TensorFlow.js, whose engine makes the tensors itself. */
  dispatch(
    shader: Shader,
    call: Omit<ShaderCall, 'inputs'> & { inputs: TensorInfo[] },
  ): TensorInfo[] {
    const { backend } = this;
    const { device, pool, queue } = backend;
    backend.flush();
    const { pipeline, layouts } = this.compile(shader, call.inputs.length, call.outputs.length);
    const outputs = call.outputs.map((shape) => backend.makeTensorInfo(shape, 'float32'));
    const storage = [...call.inputs, ...outputs].map((tensor) => backend.bufferOf(tensor));

    const words = new Uint32Array(UNIFORM_WORDS);
    words.set(call.counts);
    new Float32Array(words.buffer).set(call.reals ?? [], call.counts.length);
    const { UNIFORM, COPY_DST } = GPUBufferUsage;
    const uniform = pool.acquireBuffer(words.byteLength, UNIFORM | COPY_DST);
    queue.writeBuffer(uniform, 0, words);

    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    [storage, [uniform]].forEach((buffers, group) => {
      const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
      pass.setBindGroup(group, device.createBindGroup({ layout: layouts[group], entries }));
    });
    const workgroups = Math.ceil(call.invocations / WORKGROUP_SIZE);
    pass.dispatchWorkgroups(...dispatchShape(workgroups, this.limits.workgroups));
    pass.end();
    queue.submit([encoder.finish()]);
    pool.releaseBuffer(uniform);
    return outputs;
  }

  private compile(shader: Shader, inputs: number, outputs: number): Compiled {
    const key = `${shader.files.join()} ${Object.entries(shader.constants).join()}`;
    const known = this.pipelines.get(key);
    if (known) return known;
    const { device } = this.backend;
    const layoutOf = (types: GPUBufferBindingType[]): GPUBindGroupLayout =>
      device.createBindGroupLayout({
        entries: types.map((type, binding) => ({
          binding,
          visibility: GPUShaderStage.COMPUTE,
          buffer: { type },
        })),
      });
    // An automatic layout would drop a buffer that the constants leave unused.
    const storage = range(inputs + outputs).map((at) =>
      at < inputs ? ('read-only-storage' as const) : ('storage' as const),
    );
    const layouts = [layoutOf(storage), layoutOf(['uniform'])];
    const pipeline = device.createComputePipeline({
      label: shader.files.at(-1),
      layout: device.createPipelineLayout({ bindGroupLayouts: layouts }),
      compute: { module: device.createShaderModule({ code: sourceOf(shader) }) },
    });
    if (this.pipelines.size >= MOST_PIPELINES) this.pipelines.clear();
    this.pipelines.set(key, { pipeline, layouts });
    return { pipeline, layouts };
  }
}

import type { MachineSettings } from '../analysis/options/machine.js';
import { errorMessage } from '../common/errors.js';
import type { Device, DeviceName } from '../compute/device.js';
import { startDevice } from '../compute/open-device.js';
import { measureGflops, passesSelfTest } from '../compute/self-test.js';
import { printTimings, timeHeadlineJobs, type Timing } from './benchmark/benchmark.js';
import { printColumns, printJson } from './print.js';
import { streams } from './streams.js';

type Settings = MachineSettings & { json: boolean; benchmark: boolean };

type Report = { name: DeviceName; description: string } & (
  | { available: false }
  | { available: true; software: boolean; passed: boolean; gflops: number; benchmark?: Timing[] }
);

async function examine(name: DeviceName, { threads, benchmark }: Settings): Promise<Report> {
  let device: Device | undefined;
  try {
    device = await startDevice(name, threads);
    return {
      name,
      available: true,
      description: device.description,
      software: device.isSoftware ?? false,
      passed: await passesSelfTest(device),
      gflops: await measureGflops(device),
      benchmark: benchmark ? await timeHeadlineJobs(device) : undefined,
    };
  } catch (error) {
    return { name, available: false, description: errorMessage(error) };
  } finally {
    await device?.close();
  }
}

function lineOf(report: Report): string {
  if (!report.available) return report.description;
  const test = report.passed ? 'self-test passed' : 'SELF-TEST FAILED: do not use it';
  const speed = `${Number(report.gflops.toPrecision(2))} GFLOPS`;
  const notes = report.software ? ['software, which auto never takes'] : [];
  return [report.description, test, speed, ...notes].join('; ');
}

export async function printDevices(settings: Settings): Promise<void> {
  const { device, json, benchmark } = settings;
  if (benchmark && streams.stderr.isTTY)
    streams.stderr.write('Timing four jobs on each device. That can take a minute.\n');
  const reports: Report[] = [];
  for (const name of device === 'auto' ? (['cpu', 'webgpu', 'cuda'] as const) : [device])
    reports.push(await examine(name, settings));
  if (json) return printJson(reports);
  printColumns(reports.map((report) => [report.name, lineOf(report)]));
  const timed = reports.flatMap((report) =>
    report.available && report.benchmark ? [{ ...report, benchmark: report.benchmark }] : [],
  );
  if (timed.length > 0) printTimings(timed);
}

import { errorMessage } from '../common/errors.js';
import type { Device, DeviceName } from '../compute/device.js';
import { measureDevice, openDevice } from '../compute/open-device.js';
import type { Trial } from '../compute/trial.js';
import type { MachineSettings } from '../stages/options/machine.js';
import { printColumns, printJson } from './print.js';

type Report = { name: DeviceName; description: string } & (
  { available: false } | ({ available: true } & Trial)
);

async function examine(name: DeviceName, threads?: number): Promise<Report> {
  let device: Device | undefined;
  try {
    device = await openDevice({ device: name, threads });
    return {
      name,
      available: true,
      description: device.description,
      ...(await measureDevice(device)),
    };
  } catch (error) {
    return { name, available: false, description: errorMessage(error) };
  } finally {
    await device?.close();
  }
}

export async function printDevices({
  device,
  threads,
  json,
}: MachineSettings & { json: boolean }): Promise<void> {
  const reports: Report[] = [];
  for (const name of device === 'auto' ? (['cpu', 'webgpu', 'cuda'] as const) : [device])
    reports.push(await examine(name, threads));
  if (json) return printJson(reports);
  printColumns(
    reports.map((report) => {
      if (!report.available) return [report.name, report.description];
      const test = report.passed ? 'self-test passed' : 'SELF-TEST FAILED: do not use it';
      return [
        report.name,
        `${report.description}; ${test}; ${Number(report.gflops.toPrecision(2))} GFLOPS`,
      ];
    }),
  );
}

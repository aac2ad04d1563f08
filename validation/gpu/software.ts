import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';

const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';

/** Points this process and its children at a software adapter, unless VK_ICD_FILENAMES names a driver. */
export function useSoftwareAdapter(): boolean {
  const driver = process.env.VK_ICD_FILENAMES ?? SWIFTSHADER;
  if (!existsSync(driver) || !existsSync('node_modules/webgpu')) return false;
  process.env.VK_ICD_FILENAMES = driver;
  process.env.XDG_RUNTIME_DIR ??= tmpdir();
  return true;
}

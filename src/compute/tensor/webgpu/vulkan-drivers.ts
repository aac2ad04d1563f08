import { readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where the Vulkan loader looks for the manifests of drivers. The last is NixOS's. */
function manifestFolders(env: NodeJS.ProcessEnv): string[] {
  const roots = [
    env.XDG_CONFIG_HOME || join(homedir(), '.config'),
    env.XDG_CONFIG_DIRS || '/etc/xdg',
    env.XDG_DATA_HOME || join(homedir(), '.local/share'),
    env.XDG_DATA_DIRS ?? '',
    ...(env.CONDA_PREFIX ? [join(env.CONDA_PREFIX, 'etc'), join(env.CONDA_PREFIX, 'share')] : []),
    '/etc:/usr/local/etc:/usr/local/share:/usr/share:/run/opengl-driver/share',
  ];
  return roots.flatMap((list) => list.split(':')).map((root) => join(root, 'vulkan/icd.d'));
}

function holdsFiles(folder: string): boolean {
  try {
    return readdirSync(folder).length > 0;
  } catch {
    return false;
  }
}

/** Without one, Dawn prints its own errors, which nothing here can silence. */
export function mayHaveDriver(env = process.env, folders = manifestFolders(env)): boolean {
  if (process.platform !== 'linux') return true;
  if (env.VK_DRIVER_FILES || env.VK_ICD_FILENAMES || env.VK_ADD_DRIVER_FILES) return true;
  return folders.some(holdsFiles);
}

import { listFolder, sysctlFiles } from '../kernel/files.ts';
import { CORE, type Kernel } from '../kernel/kernel.ts';
import type { ArgumentKind } from './command.ts';

function pathsBeside(kernel: Kernel, word: string): string[] {
  const folder = word.slice(0, word.lastIndexOf('/') + 1) || '/';
  const isFolder = (path: string): boolean => Array.isArray(listFolder(kernel[CORE], path));
  const names = listFolder(kernel[CORE], folder);
  if (!Array.isArray(names)) return [];
  return names
    .map((name) => folder + name)
    .filter((path) => path.startsWith(word))
    .map((path) => (isFolder(path) ? `${path}/` : path));
}

/** What an argument of this kind could be now, for completion. Real files are the caller's to list. */
export function namesOf(
  kernel: Kernel,
  kind: Exclude<ArgumentKind, 'file'>,
  word: string,
): string[] {
  const core = kernel[CORE];
  const modules = core.modules.all();
  const objects = ['vmlinux', ...core.available.names()];
  const lists = {
    path: () => pathsBeside(kernel, word),
    module: () => core.available.names(),
    loaded: () => [...core.modules.loaded.keys()],
    function: () => modules.flatMap((module) => [...module.functionNames()]),
    variable: () => modules.flatMap(({ variables }) => [...variables.keys()]),
    task: () => kernel.ps().map(({ name }) => name),
    sysctl: () => [...sysctlFiles(core).keys()],
    'kernel function': () => [...core.registry.functions.keys()],
    event: () => core.listeners.events(),
    fallible: () => [
      ...core.registry.fallible(),
      ...core.available.names().map((name) => `init:${name}`),
      ...objects.flatMap((name) => [`resolve:${name}`, `patch:${name}`]),
    ],
  } satisfies Record<typeof kind, () => string[]>;
  return [...new Set(lists[kind]())].filter((name) => name.startsWith(word)).sort();
}

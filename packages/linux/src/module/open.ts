// Makes modules of what a user names: a C file, a folder with Kbuild, or a finished module.

import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { InputError, moduleName, readBytes } from '@klpkit/input';
import type { Host } from '../host/host.ts';
import { kbuild } from './kbuild.ts';
import { originOf, type Mirror, type Sources } from './mirror.ts';
import {
  MODULE_FILE,
  ModuleFile,
  readModule,
  requireBuiltFor,
  type LineMap,
} from './module-file.ts';

/** What Linux has room for. */
const MAX_NAME = 55;

/** Source that another tool wrote. */
export interface GeneratedModule {
  /** The author's file, which scripts and messages name. */
  file: string;
  /** The contents of its folder by name, Kbuild among them. */
  files: ReadonlyMap<string, string>;
  /** The author's place for a line of one of `files`. */
  placeOf(name: string, line: number): { file: string; line: number; column: number } | undefined;
}

export function lineOf(file: string, line: number): string | undefined {
  try {
    return statSync(file).isFile() ? readFileSync(file, 'utf8').split('\n')[line - 1] : undefined;
  } catch {
    return undefined;
  }
}

function linesOf(sources: Sources, mirror: Mirror): LineMap {
  return (path, line) => {
    const file = originOf(sources, mirror, path);
    return file === undefined ? undefined : { file, line, text: lineOf(file, line) };
  };
}

async function buildFile(host: Host, file: string): Promise<ModuleFile> {
  const name = basename(file, '.c').replace(/\W/g, '_').slice(0, MAX_NAME) || 'patch';
  const sources: Sources = {
    label: file,
    folder: dirname(resolve(file)),
    files: new Map<string, string | Uint8Array>([
      ['Kbuild', `obj-m := ${name}.o\nccflags-y := -I$(src)\n`],
      [`${name}.c`, readBytes(file)],
    ]),
    origins: new Map([[`${name}.c`, resolve(file)]]),
  };
  const built = await kbuild(host, sources);
  return new ModuleFile(file, built.modules.get(`${name}.ko`)!, linesOf(sources, built));
}

const kbuildOf = (folder: string): string | undefined =>
  ['Kbuild', 'Makefile'].map((name) => join(folder, name)).find(existsSync);

export const hasKbuild = (folder: string): boolean => kbuildOf(folder) !== undefined;

/** A folder from the kernel's tree, such as its samples, makes modules only if their options are on. */
function optionsOf(folder: string): string[] {
  const text = readBytes(kbuildOf(folder)!).toString();
  const options = [...text.matchAll(/^obj-\$\((CONFIG_\w+)\)/gm)].map(
    ([, option]) => `${option}=m`,
  );
  return text.includes('obj-m') ? [] : [...new Set(options)];
}

/** Where a folder makes several modules, a script names one as `FOLDER:MODULE`. */
async function buildFolder(host: Host, folder: string): Promise<ModuleFile[]> {
  if (!hasKbuild(folder))
    throw new InputError('this folder has no Kbuild or Makefile. Name its C file or its .ko', {
      file: folder,
    });
  const sources: Sources = {
    label: folder,
    folder: resolve(folder),
    whole: true,
    settings: optionsOf(folder),
  };
  const built = await kbuild(host, sources);
  if (built.modules.size === 0)
    throw new InputError('kbuild makes no module here. List one in obj-m, or name the C files', {
      file: folder,
    });
  return [...built.modules].map(([path, bytes]) => {
    const file =
      built.modules.size === 1 ? folder : `${folder}:${moduleName(basename(path, '.ko'))}`;
    return new ModuleFile(file, bytes, linesOf(sources, built));
  });
}

export async function buildGenerated(host: Host, generated: GeneratedModule): Promise<ModuleFile> {
  const { file, files } = generated;
  const built = await kbuild(host, {
    label: file,
    files,
    placeOf: (name, line) => (files.has(name) ? generated.placeOf(name, line) : undefined),
  });
  return new ModuleFile(file, [...built.modules.values()][0]!, (path, line) => {
    const name = relative(built.folder, path);
    const place = files.has(name) ? generated.placeOf(name, line) : undefined;
    return place && { ...place, text: files.get(name)!.split('\n')[line - 1] };
  });
}

export async function openModules(host: Host, path: string): Promise<ModuleFile[]> {
  if (existsSync(path) && statSync(path).isDirectory()) return buildFolder(host, path);
  if (path.endsWith('.c')) return [await buildFile(host, path)];
  if (!MODULE_FILE.test(path)) {
    readBytes(path);
    throw new InputError(
      'Linux needs a .c file, a folder with Kbuild or a .ko. For a diff, give the module that kpatch-build makes of it',
      { file: path },
    );
  }
  const module = await readModule(host, path);
  requireBuiltFor(host, module);
  return [module];
}

// Runs kbuild on a copy of the sources, so that it writes nothing among the user's files.

import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { InputError } from '@klpkit/input';
import { digest } from '../host/cache.ts';
import type { Host } from '../host/host.ts';
import { canUse, requireTools } from '../host/tools.ts';

/** What an earlier build in the user's folder left, which must not stand in for this one's. */
const PRODUCTS = /^\.git$|^node_modules$|\.(o|ko|mod|mod\.c|cmd|order)$|^Module\.symvers$/;

export interface Sources {
  /** What messages call them. */
  label: string;
  /** The user's folder that the build seems to run in. */
  folder?: string;
  /** Whether all of `folder` is copied. Otherwise its files are only there to be included. */
  whole?: boolean;
  /** Files to write over that, by name. */
  files?: ReadonlyMap<string, string | Uint8Array>;
  /** The user's file that each of `files` stands for. */
  origins?: ReadonlyMap<string, string>;
}

export interface Built {
  /** Each .ko, by its path in the folder. */
  modules: Map<string, Buffer>;
  /** Where it was built, which its debug information has. */
  folder: string;
  /** The user's files that the compiler read, with their digests. */
  inputs: Map<string, string>;
}

function filesIn(folder: string, skips: RegExp): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !skips.test(name))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? filesIn(path, skips) : path;
    });
}

function digestOf(file: string): string {
  try {
    return digest(readFileSync(file));
  } catch {
    return '';
  }
}

/** The user's file for a path in the build, or undefined for one of the kernel's. */
export function originOf(sources: Sources, buildFolder: string, path: string): string | undefined {
  if (relative(dirname(buildFolder), path).startsWith('..')) return undefined;
  const name = relative(buildFolder, path);
  return sources.origins?.get(name) ?? (sources.folder && resolve(sources.folder, name));
}

function linkEntries(from: string, to: string): void {
  const taken = new Set(readdirSync(to));
  for (const name of canUse(from) ? readdirSync(from) : [])
    if (!taken.has(name) && !PRODUCTS.test(name) && name !== 'Makefile')
      symlinkSync(join(from, name), join(to, name));
}

/** Links to what is beside the sources make `#include "../common.h"` work. */
function layOut({ folder, whole, files = new Map() }: Sources, target: string): void {
  mkdirSync(target);
  if (folder !== undefined && whole)
    for (const file of filesIn(folder, PRODUCTS).filter((each) => digestOf(each)))
      cpSync(file, join(target, relative(folder, file)), { dereference: true });
  for (const [name, text] of files) {
    mkdirSync(dirname(join(target, name)), { recursive: true });
    writeFileSync(join(target, name), text);
  }
  if (folder === undefined) return;
  if (!whole) linkEntries(folder, target);
  linkEntries(dirname(folder), dirname(target));
}

function failureOf(output: string, sources: Sources, folder: string, release: string): InputError {
  const compiler = /^(.+?):(\d+):(?:(\d+):)? (?:fatal )?error: (.*)$/im.exec(output);
  if (compiler) {
    const [, path, line, column = '1', reason] = compiler;
    const file = originOf(sources, folder, resolve(folder, path!));
    const failed = `does not compile for Linux ${release}`;
    return file === undefined
      ? new InputError(`${failed}: ${path}:${line}: ${reason}`, { file: sources.label })
      : new InputError(`${failed}: ${reason}`, {
          file,
          line: Number(line),
          column: Number(column),
        });
  }
  const unexported = [...output.matchAll(/modpost: "(\w+)" .* undefined/g)].map(([, name]) => name);
  const reason =
    unexported.length > 0
      ? `Linux ${release} does not export ${unexported.join(', ')}. Look such a symbol up when the patch loads, or give a module from kpatch-build`
      : `kbuild failed: ${output
          .replaceAll(`${folder}/`, '')
          .split('\n')
          .filter((line) => line && !/^make(\[\d+\])?: \*\*\* \[/.test(line))
          .slice(0, 4)
          .join(' | ')}`;
  return new InputError(reason, { file: sources.label });
}

function inputsOf(sources: Sources, folder: string, made: string[]): Map<string, string> {
  const paths = made
    .filter((file) => file.endsWith('.o.cmd'))
    .flatMap((file) => [
      ...readFileSync(file, 'utf8').matchAll(/^(?: {2}|source_\S+ := )(\/\S+)/gm),
    ])
    .flatMap(([, path]) => originOf(sources, folder, path!) ?? []);
  return new Map([...new Set(paths)].map((path) => [path, digestOf(path)]));
}

function keyOf({ kernel }: Host, { folder = '', whole, files = new Map() }: Sources): string {
  const copied = whole ? filesIn(folder, PRODUCTS).flatMap((file) => [file, digestOf(file)]) : [];
  return digest(kernel.identity, folder, ...copied, ...[...files].flat());
}

export async function kbuild(host: Host, sources: Sources): Promise<Built> {
  const { kernel, workspace, cache } = host;
  const key = keyOf(host, sources);
  const kept = cache.read<Built>(key);
  if (kept && [...kept.inputs].every(([path, sum]) => digestOf(path) === sum)) return kept;

  requireTools('make', 'gcc');
  host.progress(`Building ${sources.label}`);
  const folder = join(workspace.newFolder(), 'klpkit-build');
  layOut(sources, folder);
  const { ok, stdout, stderr } = await workspace.run('make', [
    '-s',
    `-j${availableParallelism()}`,
    '-C',
    kernel.build,
    `M=${folder}`,
    'KCFLAGS=-g',
    'CONFIG_DEBUG_INFO_BTF_MODULES=',
    'modules',
  ]);
  if (!ok) throw failureOf(stderr + stdout.toString(), sources, folder, kernel.release);
  const made = filesIn(folder, /^$/);
  const modules = new Map(
    made
      .filter((file) => file.endsWith('.ko'))
      .sort()
      .map((file) => [relative(folder, file), readFileSync(file)]),
  );
  const built = { modules, folder, inputs: inputsOf(sources, folder, made) };
  cache.write(key, built);
  return built;
}

// Runs kbuild, unless the cache has what it would make.

import { readdirSync, readFileSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { InputError } from '@klpkit/input';
import { digest } from '../host/cache.ts';
import type { Host } from '../host/host.ts';
import { requireTools } from '../host/tools.ts';
import { copiedFiles, mirrorOf, originOf, type Mirror, type Sources } from './mirror.ts';

/** Its paths are those that the debug information has. */
export interface Built extends Mirror {
  /** Each .ko, by its path in the folder. */
  modules: Map<string, Buffer>;
  /** The files that the compiler read, each with what would change if it did. */
  inputs: Map<string, string>;
}

function stampOf(file: string): string {
  try {
    const { size, mtimeMs, ctimeMs } = statSync(file);
    return `${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return '';
  }
}

function madeIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() ? madeIn(path) : entry.isFile() ? path : [];
  });
}

function failureOf(output: string, sources: Sources, mirror: Mirror, release: string): InputError {
  const compiler = /^(.+?):(\d+):(?:(\d+):)? (?:fatal )?error: (.*)$/im.exec(output);
  if (compiler) {
    const [, path, line, column = '1', reason] = compiler;
    const file = originOf(sources, mirror, resolve(mirror.folder, path!));
    const failed = `does not compile for Linux ${release}`;
    const written = sources.placeOf?.(path!.replace(`${mirror.folder}/`, ''), Number(line));
    if (written) return new InputError(`${failed}: ${reason}`, written);
    return file === undefined
      ? new InputError(`${failed}: ${path!.replace(`${mirror.folder}/`, '')}:${line}: ${reason}`, {
          file: sources.label,
        })
      : new InputError(`${failed}: ${reason}`, {
          file,
          line: Number(line),
          column: Number(column),
        });
  }
  const unexported = [...output.matchAll(/modpost: "(\w+)" .* undefined/g)].map(([, name]) => name);
  const said = output
    .replaceAll(`${mirror.folder}/`, '')
    .split('\n')
    .filter((line) => line && !/^make(\[\d+\])?: \*\*\* \[/.test(line));
  const reason =
    unexported.length > 0
      ? `Linux ${release} does not export ${unexported.join(', ')}. Look such a symbol up when the patch loads, or give a module from kpatch-build`
      : `kbuild failed: ${said.slice(0, 4).join(' | ')}`;
  return new InputError(reason, { file: sources.label });
}

/** The key has the contents of what was copied. These are the rest. */
function inputsOf(sources: Sources, mirror: Mirror, made: string[]): Map<string, string> {
  const copies = new Set(made);
  const paths = made
    .filter((file) => file.endsWith('.o.cmd'))
    .flatMap((file) => [
      ...readFileSync(file, 'utf8').matchAll(/^(?: {2}|source_\S+ := )(\/\S+)/gm),
    ])
    .map(([, path]) => resolve(path!))
    .filter((path) => !copies.has(path))
    .map((path) => originOf(sources, mirror, path) ?? path);
  return new Map([...new Set(paths)].map((path) => [path, stampOf(path)]));
}

export async function kbuild(host: Host, sources: Sources): Promise<Built> {
  const { kernel, workspace, cache } = host;
  const copied = copiedFiles(sources).flatMap((file) => [file, digest(readFileSync(file))]);
  const key = digest(
    'kbuild',
    kernel.identity,
    sources.folder ?? '',
    digest(copied.join('\0')),
    ...[...(sources.files ?? [])].flat(),
  );
  const kept = cache.read<Built>(key);
  if (kept && [...kept.inputs].every(([path, stamp]) => stampOf(path) === stamp)) return kept;

  requireTools('make', 'gcc');
  host.progress(`Building ${sources.label}`);
  const mirror = mirrorOf(sources, workspace.newFolder());
  const { ok, stdout, stderr } = await workspace.run('make', [
    '-s',
    `-j${availableParallelism()}`,
    '-C',
    kernel.build,
    `M=${mirror.folder}`,
    'KCFLAGS=-g',
    'CONFIG_DEBUG_INFO_BTF_MODULES=',
    ...(sources.settings ?? []),
    'modules',
  ]);
  if (!ok) throw failureOf(stderr + stdout.toString(), sources, mirror, kernel.release);
  const made = madeIn(mirror.root);
  const modules = new Map(
    made
      .filter((file) => file.endsWith('.ko'))
      .sort()
      .map((file) => [relative(mirror.folder, file), readFileSync(file)]),
  );
  const built = { ...mirror, modules, inputs: inputsOf(sources, mirror, made) };
  cache.write(key, built);
  return built;
}

// The parts of /sys and /proc that livepatch users read and write.

import { EACCES, EFAULT, EINVAL, EISDIR, ENOENT, ENOTDIR, type KernelVar } from '@klpkit/sdk';
import { funcKey, type Patch, type PatchedObject } from '../livepatch/patch.ts';
import { findFunction, userCall } from '../livepatch/calls.ts';
import type { Core } from './core.ts';
import { describeFrame } from '../machine/faults.ts';
import { OOPSED } from '../machine/cpu.ts';
import type { Module } from '../machine/module.ts';
import { formatValue, parseBoolean, parseLike } from '../api/parameters.ts';
import type { Task } from '../machine/task.ts';
import type { Entry, File } from './file-entry.ts';

const folder =
  (entries: () => Iterable<readonly [string, Entry]>): Entry =>
  () =>
    new Map(entries());
const fixed = (entries: Record<string, Entry>): Entry => {
  let map: Map<string, Entry> | undefined;
  return () => (map ??= new Map(Object.entries(entries)));
};
const text = (read: () => string | number): File => ({ read: () => String(read()) });
const flag = (read: () => boolean): File => ({ read: () => (read() ? '1' : '0') });

const EMPTY = fixed({});

function writeFlag(set: (value: boolean) => number): File {
  return {
    write(value) {
      const parsed = parseBoolean(value);
      return parsed === undefined ? -EINVAL : set(parsed);
    },
  };
}

function variableFile(cell: KernelVar<unknown>, writable: boolean): File {
  const write = (given: string): number => {
    const value = parseLike(cell.value, given);
    if (value !== undefined) cell.value = value;
    return value === undefined ? -EINVAL : 0;
  };
  return { read: () => formatValue(cell.value), write: writable ? write : undefined };
}

function patchFolder({ livepatch }: Core, patch: Patch): Entry {
  return () => {
    const { write } = writeFlag((value) => livepatch.setEnabled(patch, value));
    const entries = new Map<string, Entry>()
      .set('enabled', { read: flag(() => patch.enabled).read, write })
      .set(
        'transition',
        flag(() => livepatch.transition?.patch === patch),
      )
      .set(
        'replace',
        flag(() => patch.replace),
      )
      .set(
        'force',
        writeFlag((value) => (value ? livepatch.force(patch) : 0)),
      );
    for (const object of patch.objects) entries.set(object.name, () => objectEntries(object));
    return entries;
  };
}

function objectEntries(object: PatchedObject): Map<string, Entry> {
  const entries = new Map<string, Entry>().set(
    'patched',
    flag(() => object.patched),
  );
  for (const func of object.funcs) entries.set(funcKey(func), EMPTY);
  return entries;
}

function moduleFolder(module: Module): Entry {
  const parameters = [...module.parameters.values()];
  return fixed({
    refcnt: text(() => module.references),
    initstate: text(() => module.state.toLowerCase()),
    parameters: folder(() =>
      parameters.map(({ declaration: { name, writable }, variable }) => [
        name,
        variableFile(variable, writable),
      ]),
    ),
  });
}

function taskFolder(task: Task): Entry {
  return folder(() => [
    ['comm', text(() => task.name)],
    ['patch_state', text(() => task.patchState)],
    [
      'stack',
      text(() =>
        task
          .stack()
          .map((frame) => `[<0>] ${describeFrame(frame)}`)
          .join('\n'),
      ),
    ],
  ]);
}

/** The variable behind a sysctl may be in memory that its module has freed. */
function sysctlFile({ cpu }: Core, name: string, module: Module, cell: KernelVar<unknown>): File {
  const { read, write } = variableFile(cell, true);
  const guarded = <T>(act: () => T): T | number => {
    const result = cpu.run(`an access to sysctl ${name}`, module, act);
    return result === OOPSED ? -EFAULT : (result as T);
  };
  return { read: () => guarded(read!), write: (value) => guarded(() => write!(value)) };
}

export function sysctlFiles(core: Core): Map<string, File> {
  const { redirects } = core.livepatch;
  const ftrace = {
    ...flag(() => redirects.ftraceEnabled),
    ...writeFlag((value) => redirects.setFtraceEnabled(value)),
  };
  const files = [...core.sysctls].map(
    ([name, { module, cell }]) =>
      [name, sysctlFile(core, name, module ?? core.modules.vmlinux, cell)] as const,
  );
  return new Map([['kernel.ftrace_enabled', ftrace], ...files]);
}

function sysctlFolder(core: Core, prefix: string): Entry {
  return folder(() =>
    [...sysctlFiles(core)]
      .filter(([name]) => name.startsWith(prefix))
      .map(([name, file]) => {
        const [part = '', ...rest] = name.slice(prefix.length).split('.');
        return [part, rest.length > 0 ? sysctlFolder(core, `${prefix}${part}.`) : file];
      }),
  );
}

/** A file whose text comes from a patchable function. */
function shownBy(core: Core, name: string): File {
  return text(() => {
    const { scheduler } = core;
    const file = { text: '' };
    scheduler.start(
      scheduler.shell,
      userCall(core, findFunction(core, `vmlinux:${name},1`), [file, {}], false),
    );
    scheduler.finish(scheduler.shell);
    return file.text.replace(/\n$/, '');
  });
}

/** `always` are the folders that are there even when empty. */
function attributeFolder(core: Core, prefix: string, always: readonly string[] = []): Entry {
  const below = (part: string): [string, Entry] => [
    part,
    attributeFolder(core, `${prefix}${part}/`),
  ];
  return folder(() => [
    ...always.map(below),
    ...[...core.attributes]
      .filter(([path]) => path.startsWith(prefix))
      .map(([path, variable]): [string, Entry] => {
        const [part = '', ...rest] = path.slice(prefix.length).split('/');
        return rest.length > 0
          ? below(part)
          : [part, text(() => `0x${Number(variable.value).toString(16)}`)];
      }),
  ]);
}

function root(core: Core): Entry {
  const { livepatch, modules, scheduler } = core;
  const sys = fixed({
    kernel: fixed({
      livepatch: folder(() =>
        livepatch.visible().map((patch) => [patch.name, patchFolder(core, patch)]),
      ),
    }),
    module: folder(() => [...modules.loaded].map(([name, module]) => [name, moduleFolder(module)])),
    class: attributeFolder(core, '/sys/class/', ['net']),
  });
  const proc = folder(() => [
    ...['cmdline', 'meminfo', 'version'].map(
      (name) => [name, shownBy(core, `${name}_proc_show`)] as const,
    ),
    ['sys', sysctlFolder(core, '')],
    ['self', taskFolder(scheduler.shell)],
    ...[...scheduler.tasks].map((task) => [String(task.pid), taskFolder(task)] as const),
  ]);
  return fixed({ sys, proc });
}

function lookUp(core: Core, path: string): Entry | number {
  let entry = (core.files ??= root(core));
  for (const part of path.split('/').filter(Boolean)) {
    if (typeof entry !== 'function') return -ENOTDIR;
    const entries = entry();
    const next = entries.get(part) ?? entries.get(part.replaceAll('-', '_'));
    if (!next) return -ENOENT;
    entry = next;
  }
  return entry;
}

function openFile(core: Core, path: string): File | number {
  const entry = lookUp(core, path);
  return typeof entry === 'function' ? -EISDIR : entry;
}

/** A file's text, or a negative errno. */
export function readFile(core: Core, path: string): string | number {
  const file = openFile(core, path);
  return typeof file === 'number' ? file : (file.read?.() ?? -EACCES);
}

export function writeFile(core: Core, path: string, value: string): number {
  const file = openFile(core, path);
  return typeof file === 'number' ? file : (file.write?.(value.replace(/\n$/, '')) ?? -EACCES);
}

/** A folder's names in order, or a negative errno. */
export function listFolder(core: Core, path: string): string[] | number {
  const entry = lookUp(core, path);
  if (typeof entry === 'number') return entry;
  return typeof entry === 'function' ? [...entry().keys()].sort() : -ENOTDIR;
}

/** Every path under a folder: a readable file with its text, and an empty folder with null. */
export function readTree(core: Core, path: string): [path: string, text: string | null][] {
  const tree: [string, string | null][] = [];
  const visit = (entry: Entry, name: string): void => {
    if (typeof entry !== 'function') {
      if (entry.read) tree.push([name, String(entry.read())]);
      return;
    }
    const entries = entry();
    if (entries.size === 0 && name) tree.push([name, null]);
    entries.forEach((child, part) => visit(child, name ? `${name}/${part}` : part));
  };
  const top = lookUp(core, path);
  if (typeof top !== 'number') visit(top, '');
  return tree;
}

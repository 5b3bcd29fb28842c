import { basename, dirname } from 'node:path';
import type { SourceLocation } from '@klpkit/sdk';
import type { Expression, Statement } from '../../ir.ts';
import { callKernel, constant, opaqueFunction, record, run, unknown } from '../lower/build.ts';
import type { Linker } from './linker.ts';
import { shadowsFreedOneByOne, unregisteredCallbacks } from './hidden.ts';
import { registrationsIn, SLOTS } from './registrations.ts';
import { replacementsIn } from './replacements.ts';

interface PatchObject {
  /** `vmlinux`, a name from the source, or the folder of code that may be built as a module. */
  group: string;
  name: Expression;
  callbacks: Record<string, Expression>;
  at: SourceLocation;
}

/** Code that no usual configuration builds as a module. */
const BUILT_IN =
  /^(kernel|mm|init|ipc|lib|block|security|io_uring|arch\/\w+\/(kernel|mm|entry)|fs\/(proc|sysfs|kernfs|notify)|net\/(core|ipv4|netlink|unix))\/|^(fs|net)\/[^/]+$/;

const groupOf = (path: string): string => (BUILT_IN.test(path) ? 'vmlinux' : dirname(path));

/**
 * One object for the callbacks of files that are likely to be built together. An object has one
 * callback of each kind, so a second of a kind belongs to another.
 */
function objectsOf(linker: Linker, paths: string[]): PatchObject[] {
  const objects: PatchObject[] = [];
  const seen = new Set<string>();
  const partlyShown = new Set<PatchObject>();
  for (const path of paths) {
    const { file } = linker.link(path);

    const registrations = registrationsIn(file).filter(({ slot, callback }) => {
      const key = JSON.stringify([slot, callback.at]);
      return !seen.has(key) && seen.add(key);
    });
    // No file with two callbacks of a kind builds, so the options that select them exclude each other.
    const slots = new Set(registrations.map(({ slot, object }) => `${slot} ${object}`));
    if (slots.size < registrations.length) linker.configuration.refused = true;
    const hasRoom = ({ callbacks }: PatchObject): boolean =>
      registrations.every(({ slot }) => !callbacks[slot]);
    const usable = objects.filter(hasRoom);
    for (const { slot, callback, object: given, mayHaveUnseenKin } of registrations) {
      const group = given ?? groupOf(path);
      let object = usable.find((other) => other.group === group && !other.callbacks[slot]);
      if (!object) {
        const isNamed =
          (given !== undefined || group === 'vmlinux') &&
          !objects.some((other) => other.group === group);
        const name = isNamed ? constant(group) : unknown(`the object of ${basename(path)}`);
        object = { group, name, callbacks: {}, at: callback.at };
        objects.push(object);
        usable.push(object);
      }
      object.callbacks[slot] = linker.ownFunction(callback, file);
      if (mayHaveUnseenKin) partlyShown.add(object);
    }
  }
  for (const { callbacks, at } of partlyShown) {
    const unseen = opaqueFunction(
      'a callback',
      'the diff may not show every callback of this object',
      at,
    );
    for (const slot of SLOTS.values()) callbacks[slot] ??= { kind: 'function', function: unseen };
  }
  return objects;
}

/** Declares the patch that kpatch-build or klp-build would make of these files. */
export function declareBuiltPatch(
  linker: Linker,
  paths: string[],
  start: SourceLocation,
): Statement {
  const objects = objectsOf(linker, paths);
  linker.finish();
  for (const lowerer of linker.files) linker.problems.push(...unregisteredCallbacks(lowerer));
  const at = objects[0]?.at ?? start;
  const doubt = objects.length === 0 ? shadowsFreedOneByOne(linker.files) : undefined;
  if (doubt) linker.problems.push(doubt);
  if (objects.length === 0)
    objects.push({ group: 'vmlinux', name: constant('vmlinux'), callbacks: {}, at });

  const funcs = new Map(objects.map((object): [PatchObject, Expression[]] => [object, []]));
  for (const path of doubt ? [] : paths) {
    const owner = objects.find(({ group }) => group === groupOf(path)) ?? objects[0]!;
    for (const { name, value } of replacementsIn(linker.link(path))) {
      const oldName = unknown(`${name.text} at ${name.at.line}:${name.at.column}`);
      funcs.get(owner)!.push(record({ oldName, newFunc: value }, name.at));
    }
  }
  const elements = objects.map((object) =>
    record(
      {
        name: object.name,
        funcs: { kind: 'array', elements: funcs.get(object)!, inline: true, at: object.at },
        callbacks: record(object.callbacks, object.at),
      },
      object.at,
    ),
  );
  const patch = record(
    {
      name: unknown('the name of the patch'),
      objects: { kind: 'array', elements, inline: true, at },
    },
    at,
  );
  return run(callKernel('definePatch', [patch], at));
}

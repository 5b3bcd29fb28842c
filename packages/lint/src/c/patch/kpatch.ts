import { basename } from 'node:path';
import type { SourceLocation } from '@klpkit/sdk';
import type { Expression, Statement } from '../../ir.ts';
import { callKernel, constant, opaqueFunction, record, run, unknown } from '../lower/build.ts';
import type { Linker } from './linker.ts';
import { shadowsFreedOneByOne, unregisteredCallbacks } from './hidden.ts';
import { objectOf } from './objects.ts';
import { type Registration, registrationsIn, SLOTS } from './registrations.ts';
import { replacementsIn } from './replacements.ts';

interface PatchObject {
  /** `vmlinux`, a name from the source, or the folder of code that may be built as a module. */
  group: string;
  name: Expression;
  callbacks: Record<string, Expression>;
  at: SourceLocation;
}

/** No such patch builds or loads, so options that select the two are taken to exclude each other. */
function refuseSecond(linker: Linker, { slot, callback }: Registration, object: string): void {
  const kind = slot.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`);
  linker.configuration.refused = true;
  linker.problems.push({
    kind: 'invalid-patch',
    message: `\`${callback.text}\` is a second ${kind} callback for ${object}, and an object can have only one of each kind.`,
    help: `Register one ${kind} callback, and call the other function from it.`,
    at: callback.at,
  });
}

/**
 * One object for the callbacks of files that are built together. Where that is a guess, a second
 * callback of a kind shows that its file belongs to another object.
 */
function objectsOf(linker: Linker, paths: string[]): PatchObject[] {
  const objects: PatchObject[] = [];
  const seen = new Set<string>();
  const taken = new Set<string>();
  const partlyShown = new Set<PatchObject>();
  for (const path of paths) {
    const { file } = linker.link(path);
    const registrations = registrationsIn(file).filter(({ slot, callback }) => {
      const key = JSON.stringify([slot, callback.at]);
      return !seen.has(key) && seen.add(key);
    });
    const hasRoom = ({ callbacks }: PatchObject): boolean =>
      registrations.every(({ slot }) => !callbacks[slot]);
    const usable = objects.filter(hasRoom);
    for (const registration of registrations) {
      const { slot, callback, object: given, inStruct, mayHaveUnseenKin } = registration;
      const { group, name, isCertain } = given
        ? { group: given, name: given, isCertain: true }
        : objectOf(inStruct ? '' : path);
      const claim = `${slot} ${isCertain ? group : path}`;
      if (taken.has(claim) && !inStruct)
        refuseSecond(linker, registration, name ?? `the object of ${basename(path)}`);
      taken.add(claim);

      let object = usable.find((other) => other.group === group && !other.callbacks[slot]);
      if (!object) {
        const isNamed = name !== undefined && !objects.some((other) => other.group === group);
        const shownName = isNamed ? constant(name) : unknown(`the object of ${basename(path)}`);
        object = { group, name: shownName, callbacks: {}, at: callback.at };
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
    const owner = objects.find(({ group }) => group === objectOf(path).group) ?? objects[0]!;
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

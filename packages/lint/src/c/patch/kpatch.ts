import { basename } from 'node:path';
import type { SourceLocation } from '@klpkit/sdk';
import type { Expression, Statement } from '../../ir.ts';
import {
  callKernel,
  constant,
  isTarget,
  opaqueFunction,
  record,
  run,
  unknown,
} from '../lower/build.ts';
import type { Token } from '../source/tokens.ts';
import type { Linker } from './linker.ts';
import { shadowsFreedOneByOne } from './lone-shadows.ts';
import { objectOf, objectOfFile } from './objects.ts';
import {
  type Registration,
  registrationsIn,
  SLOTS,
  systemStatesIn,
  unregisteredCallbacks,
} from './registrations.ts';
import { replacementsIn } from './replacements.ts';
import { olderShadowIn, unseenCallback } from './unseen.ts';

interface PatchObject {
  /** `vmlinux`, a name from the source, or the folder of code that may be built as a module. */
  group: string;
  name: Expression;
  callbacks: Record<string, Expression>;
  funcs: Expression[];
  /** The file and the token that first speak of it. */
  path: string;
  place: Token;
  mayHaveUnseenCallbacks?: boolean;
  hasHooks?: boolean;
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
      const { slot, callback, object: given, inStruct, isHook, mayHaveUnseenKin } = registration;
      const { group, name, isCertain } = given
        ? { group: given, name: given, isCertain: true }
        : inStruct
          ? objectOf('')
          : objectOfFile(file);
      const claim = `${slot} ${isCertain ? group : path}`;
      if (taken.has(claim) && !inStruct && !isHook && !registration.isInferred)
        refuseSecond(linker, registration, name ?? `the object of ${basename(path)}`);
      taken.add(claim);

      let object = (isHook ? objects : usable).find(
        (other) => other.group === group && (isHook || !other.callbacks[slot]),
      );
      if (!object) {
        const isNamed = !objects.some((other) => other.group === group);
        object = objectAt(group, isNamed ? name : undefined, path, callback);
        objects.push(object);
        usable.push(object);
      }
      const code = linker.ownFunction(callback, file);
      object.callbacks[slot] = isHook ? afterHooks(object.callbacks[slot], code, callback) : code;
      object.mayHaveUnseenCallbacks ||= mayHaveUnseenKin;
      object.hasHooks ||= isHook;
    }
  }
  return objects;
}

function objectAt(
  group: string,
  name: string | undefined,
  path: string,
  place: Token,
): PatchObject {
  const value = name === undefined ? unknown(`the object of ${basename(path)}`) : constant(name);
  return { group, name: value, callbacks: {}, funcs: [], path, place };
}

/** kpatch ran an object's hooks in turn inside `stop_machine`, and they could not fail. */
function afterHooks(
  earlier: Expression | undefined,
  hook: Expression,
  { text, at }: Token,
): Expression {
  const body: Statement[] = [
    ...(earlier ? [run({ kind: 'call', callee: earlier, arguments: [], at })] : []),
    run(callKernel('stop_machine', [hook, constant(null), constant(null)], at)),
    { kind: 'return', value: constant(0), at },
  ];
  return { kind: 'function', function: { name: text, at, parameters: [], body } };
}

/** A template, or a diff on top of an earlier one, may leave callbacks out of sight. */
function addUnseenCallbacks(linker: Linker, objects: PatchObject[], paths: string[]): void {
  for (const path of paths) {
    const lowerer = linker.link(path);
    const sign =
      olderShadowIn(linker, lowerer.file) ?? unregisteredCallbacks(lowerer.file)[0]?.name;
    if (!sign) continue;
    const { group, name } = objectOfFile(lowerer.file);
    if (!objects.some((object) => object.group === group))
      objects.push(objectAt(group, name, path, sign));
    const object = objects.find((other) => other.group === group)!;
    Object.assign(object, { mayHaveUnseenCallbacks: true, path, place: sign });
  }
  for (const { callbacks, path, place, mayHaveUnseenCallbacks } of objects) {
    const template = linker.link(path).file.hiddenDefinitions;
    if (!mayHaveUnseenCallbacks && !template) continue;
    const reason = 'the diff builds on an earlier livepatch, and may not show every callback';
    const unseen: Expression = template
      ? { kind: 'function', function: opaqueFunction('a callback', template.message, template.at) }
      : unseenCallback(linker, linker.link(path), place, reason);
    for (const slot of SLOTS.values()) callbacks[slot] ??= unseen;
  }
}

function statesIn(linker: Linker, paths: string[], at: SourceLocation): Expression[] {
  return paths.flatMap((path) => {
    const lowerer = linker.link(path);
    return systemStatesIn(lowerer.file).flatMap((definition): Expression[] => {
      const { value, length } = lowerer.bind(definition);
      if (!isTarget(value)) return [];
      if (length?.kind !== 'constant') return [{ kind: 'address', target: value }];
      return Array.from({ length: Number(length.value) }, (_, index) => ({
        kind: 'address',
        target: { kind: 'field', object: value, key: constant(index), at },
      }));
    });
  });
}

/** Declares the patch that kpatch-build or klp-build would make of these files. */
export function declareBuiltPatch(
  linker: Linker,
  paths: string[],
  start: SourceLocation,
): Statement {
  const objects = objectsOf(linker, paths);
  linker.finish();
  addUnseenCallbacks(linker, objects, paths);
  const at = objects[0]?.place.at ?? start;
  const doubt = objects.length === 0 ? shadowsFreedOneByOne(linker.files) : undefined;
  if (doubt) linker.problems.push(doubt);

  for (const { path, name, value } of doubt ? [] : replacementsIn(linker, paths)) {
    const built = objectOfFile(linker.link(path).file);
    // Code whose object is not known may be in the one that has the callbacks.
    const owner =
      objects.find(({ group }) => group === built.group) ?? (built.name ? undefined : objects[0]);
    if (!owner) objects.push(objectAt(built.group, built.name, path, name));
    const oldName = unknown(`${name.text} at ${name.at.line}:${name.at.column}`);
    (owner ?? objects.at(-1)!).funcs.push(record({ oldName, newFunc: value }, name.at));
  }
  const list = (elements: Expression[]): Expression => ({
    kind: 'array',
    elements,
    inline: true,
    at,
  });
  const elements = objects.map(({ name, funcs, callbacks, place }) =>
    record({ name, funcs: list(funcs), callbacks: record(callbacks, place.at) }, place.at),
  );
  const states = statesIn(linker, paths, at);
  const patch = record(
    {
      name: unknown('the name of the patch'),
      objects: list(elements),
      replace: constant(!objects.some(({ hasHooks }) => hasHooks)),
      replacesByDefault: constant(true),
      // With none declared, a build script of the author's own may supply them.
      states: states.length > 0 ? list(states) : unknown('the system states'),
    },
    at,
  );
  return run(callKernel('definePatch', [patch], at));
}

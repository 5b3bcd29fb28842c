import type { LintCall, SourceLocation } from '@klpkit/sdk';
import type { Interpreter } from '../analysis/interpreter.ts';

import { NEVER } from '../analysis/logic.ts';
import {
  type Atom,
  NOTHING,
  type Place,
  type Value,
  isPlace,
  isReference,
  isUnknown,
  just,
  nameOf,
  only,
} from '../analysis/values.ts';
import {
  type Actor,
  CALLBACK_NAMES,
  type CallbackName,
  type PatchedObject,
} from '../findings/finding.ts';
import type { StateShape } from '../effects/states.ts';
import { checkEntries, checkNames } from './validity.ts';

/** A function that the kernel calls. */
export interface Hook {
  actor: Actor;
  code: Value;
  at: SourceLocation;
  receiver: Value;
  calls: Map<string, LintCall>;
}

export interface FunctionShape {
  oldName: string | undefined;
  sympos: number | undefined;
  at: SourceLocation;
  hook?: Hook;
}

export interface ObjectShape extends PatchedObject {
  /** The author's own `struct klp_object`. */
  struct?: Place;
  funcs: FunctionShape[];
  callbacks: Partial<Record<CallbackName, Hook>>;
}

export interface PatchShape {
  name: string | undefined;
  at: SourceLocation;
  replace: boolean;
  /** It replaces because its build tool does so unless told otherwise. */
  replacesByDefault: boolean;
  /** Undefined when source does not tell. */
  states: StateShape[] | undefined;
  objects: ObjectShape[];
  init?: Hook;
  exit?: Hook;
}

const snakeCase = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** Methods and private fields are not keys of an instance. */
function belongsToClass({ key, parent }: Place): boolean {
  const prototype = only(parent?.fields?.get('@prototype')?.value);
  return (
    isReference(key) ||
    /^[#@]/.test(String(key)) ||
    (isPlace(prototype) && Boolean(prototype.fields?.has(String(key))))
  );
}

/** Reads a patch's declaration out of memory: a `PatchDefinition`, or a `struct klp_patch`. */
export class ShapeReader {
  private readonly interpreter: Interpreter;
  private readonly isStruct: boolean;

  constructor(interpreter: Interpreter, isStruct: boolean) {
    this.interpreter = interpreter;
    this.isStruct = isStruct;
  }

  read(declaration: Value, at: SourceLocation): PatchShape {
    const patch = this.object(declaration, at, 'the patch') ?? this.interpreter.memory.place('');
    if (this.isStruct && patch.fields) checkEntries(this.interpreter, patch, at);
    const objects = this.list(patch, this.isStruct ? 'objs' : 'objects', at, ['funcs', 'name']);
    const stateList = only(this.get(patch, 'states'));
    const states = isUnknown(stateList) ? undefined : this.list(patch, 'states', at, ['id']);
    for (const state of states ?? []) this.refuseStateCallbacks(state, at);
    return {
      name: this.text(patch, 'name'),
      at,
      replace: this.interpreter.operators.truth(this.get(patch, 'replace')) !== NEVER,
      replacesByDefault: Boolean(only(this.get(patch, 'replacesByDefault'))),
      states: states?.map((struct) => ({
        id: only(this.get(struct, 'id')) ?? NaN,
        version: only(this.get(struct, 'version')) ?? 0,
        struct: struct.aggregate ? struct : undefined,
      })),
      objects: objects.map((object) => this.readObject(object, at, objects.length > 1)),
      init: this.hook(patch, 'init', at, { role: 'init' }),
      exit: this.hook(patch, 'exit', at, { role: 'exit' }),
    };
  }

  /** Some kernels put callbacks on `struct klp_state`, and run them in orders of their own. */
  private refuseStateCallbacks(state: Place, outer: SourceLocation): void {
    const field = state.fields?.get('callbacks');
    if (field)
      this.interpreter.machine.giveUp(
        field.at ?? outer,
        'callbacks of a system state are not checked',
      );
  }

  private readObject(object: Place, outer: SourceLocation, isOneOfSeveral: boolean): ObjectShape {
    const at = object.at ?? outer;
    const isUnnamed = this.get(object, 'name').every(({ atom }) => !atom);
    const name = isUnnamed ? 'vmlinux' : this.text(object, 'name');
    // An object with no known name may be vmlinux, so it is not made to come and go.
    const isModule = name !== undefined && name !== 'vmlinux';
    const struct = this.isStruct ? object : undefined;
    const shape: ObjectShape = { name, isModule, at, struct, funcs: [], callbacks: {} };
    shape.funcs = this.list(object, 'funcs', at, ['oldName', 'newFunc']).map((func) => {
      const oldName = this.text(func, 'oldName');
      const replaces = oldName ?? nameOf(only(this.get(func, 'newFunc')));
      return {
        oldName,
        sympos: this.number(func, this.isStruct ? 'old_sympos' : 'sympos'),
        at: func.at ?? at,
        hook: this.hook(func, 'newFunc', at, { role: 'replacement', object: shape, replaces }),
      };
    });
    checkNames(this.interpreter.machine.journal, shape.funcs);
    shape.callbacks = this.readCallbacks(object, at, (role) => ({
      role,
      object: shape,
      isOneOfSeveral,
    }));
    return shape;
  }

  private readCallbacks(
    object: Place,
    at: SourceLocation,
    actorFor: (role: CallbackName) => Actor,
  ): ObjectShape['callbacks'] {
    const { machine, memory, access } = this.interpreter;
    const field = memory.field(object, 'callbacks');
    const tables = field.fields ? just(field) : memory.read(field);
    const callbacks: ObjectShape['callbacks'] = {};
    if (
      tables.some(({ atom }) => isReference(atom) && (!isPlace(atom) || atom.unset === 'unknown'))
    ) {
      machine.giveUp(field.at ?? at, 'these callbacks are not known');
      return callbacks;
    }
    for (const name of CALLBACK_NAMES) {
      const code = machine.each(tables, (table) =>
        isPlace(table) ? this.get(table, name) : NOTHING,
      );
      const missing = code.find(({ atom }) => isUnknown(atom) && atom.origin === 'kernel');
      if (missing)
        machine.giveUp(
          field.at ?? at,
          `the callback \`${nameOf(missing.atom)}\` is not in the source given`,
        );
      if (code.some(({ atom }) => atom))
        callbacks[name] = {
          actor: this.versioned(actorFor(name)),
          code,
          at: field.at ?? at,
          receiver: tables,
          calls: new Map(),
        };
    }
    const known = new Set<Atom>(CALLBACK_NAMES.map((name) => this.key(name)));
    for (const { atom } of tables) {
      if (!isPlace(atom)) continue;
      const isInstance = [...(atom.fields?.values() ?? [])].some(({ key }) => isReference(key));
      access.eachField(atom, (key, slot) => {
        if (
          !known.has(key) &&
          key !== 'post_unpatch_enabled' &&
          !(isInstance && belongsToClass(slot))
        )
          machine.journal.notice({
            type: 'unknown-callback',
            at: slot.at ?? at,
            name: nameOf(key),
            beside: Object.keys(callbacks),
          });
      });
    }
    return callbacks;
  }

  private versioned(actor: Actor): Actor {
    actor.version = this.interpreter.machine.run.actor.version;
    return actor;
  }

  private key(name: string): string {
    return this.isStruct ? snakeCase(name) : name;
  }

  private get(object: Place, name: string): Value {
    return this.interpreter.memory.get(object, this.key(name));
  }

  private text(object: Place, name: string): string | undefined {
    const atom = only(this.get(object, name));
    return typeof atom === 'string' ? atom : undefined;
  }

  private number(object: Place, name: string): number | undefined {
    const value = this.get(object, name);
    const atom = only(value) ?? 0;
    return value.length === 1 && typeof atom === 'number' ? atom : undefined;
  }

  private hook(object: Place, name: string, at: SourceLocation, actor: Actor): Hook | undefined {
    const code = this.get(object, name);
    return code.some(({ atom }) => atom)
      ? {
          actor: this.versioned(actor),
          code,
          at: object.at ?? at,
          receiver: just(object),
          calls: new Map(),
        }
      : undefined;
  }

  private object(value: Value, at: SourceLocation, what: string): Place | undefined {
    const atom = value.map((option) => option.atom).find(isPlace);
    if (!atom || atom.origin || atom.unset === 'unknown')
      this.interpreter.machine.giveUp(at, `${what} is not known`);
    else if (value.length > 1)
      this.interpreter.machine.giveUp(at, `${what} depends on a value that is not known`);
    return atom?.origin ? undefined : atom;
  }

  /** A C list ends at an entry in which none of `marks` is set. */
  private list(owner: Place, name: string, outer: SourceLocation, marks: string[]): Place[] {
    const { machine, memory, operators } = this.interpreter;
    const value = this.get(owner, name);
    const at = memory.field(owner, name).at ?? outer;
    const list = value.some(({ atom }) => atom) ? this.object(value, at, `\`${name}\``) : undefined;
    if (!list) return [];
    const entries: Place[] = [];
    if (this.isStruct) {
      for (let index = 0; ; index++) {
        const entry = operators.element(list, index);
        if (
          !marks.some((mark) =>
            this.get(entry, mark).some(
              ({ atom }) => atom && (!isUnknown(atom) || atom.isNamedConstant),
            ),
          )
        )
          return entries;
        entries.push(entry);
      }
    }
    const lengths = memory.get(list, 'length');
    if (lengths.length > 1) machine.giveUp(at, `\`${name}\` depends on a value that is not known`);
    const length = Math.max(...lengths.map(({ atom }) => (typeof atom === 'number' ? atom : 0)));
    for (let index = 0; index < length; index++) {
      const entry = this.object(memory.get(list, index), at, `an entry of \`${name}\``);
      if (entry) entries.push(entry);
    }
    return entries;
  }
}

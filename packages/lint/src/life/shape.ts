import type { LintCall, SourceLocation, StateDeclaration } from '@klpkit/sdk';
import type { Interpreter } from '../analysis/interpreter.ts';
import { CALLBACK_LABELS, type CallbackName } from '../analysis/journal.ts';
import { NEVER } from '../analysis/logic.ts';
import {
  type Atom,
  NOTHING,
  type Place,
  type Value,
  isClosure,
  isPlace,
  isReference,
  isUnknown,
  just,
  nameOf,
  only,
} from '../analysis/values.ts';

/** A function that the kernel calls. */
export interface Hook {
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

export interface ObjectShape {
  name: string | undefined;
  label: string;
  isModule: boolean;
  at: SourceLocation;
  /** A C patch's own `struct klp_object`. */
  struct?: Place;
  funcs: FunctionShape[];
  callbacks: Partial<Record<CallbackName, Hook>>;
}

export interface PatchShape {
  name: string | undefined;
  at: SourceLocation;
  replace: boolean;
  /** Undefined when source does not tell. */
  states: (StateDeclaration & { struct: Place })[] | undefined;
  objects: ObjectShape[];
  init?: Hook;
  exit?: Hook;
}

const CALLBACK_NAMES = Object.keys(CALLBACK_LABELS) as CallbackName[];
const snakeCase = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** Methods and private fields are not keys of an instance. The front end names a method `.name`. */
function belongsToClass({ key, value }: Place): boolean {
  const held = only(value);
  return (
    isReference(key) ||
    String(key).startsWith('#') ||
    (isClosure(held) && held.node.name.startsWith('.'))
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
    const stateList = only(this.get(patch, 'states'));
    const states = isUnknown(stateList) ? undefined : this.list(patch, 'states', at, ['id']);
    for (const state of states ?? []) this.refuseStateCallbacks(state, at);
    return {
      name: this.text(patch, 'name'),
      at,
      replace: this.interpreter.operators.truth(this.get(patch, 'replace')) !== NEVER,
      states: states?.map((struct) => ({
        id: this.number(struct, 'id') ?? NaN,
        version: this.number(struct, 'version') ?? 0,
        struct,
      })),
      objects: this.list(patch, this.isStruct ? 'objs' : 'objects', at, ['funcs', 'name']).map(
        (object) => this.readObject(object, at),
      ),
      init: this.hook(patch, 'init', at),
      exit: this.hook(patch, 'exit', at),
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

  private readObject(object: Place, outer: SourceLocation): ObjectShape {
    const at = object.at ?? outer;
    const isUnnamed = this.get(object, 'name').every(({ atom }) => !atom);
    const name = isUnnamed ? 'vmlinux' : this.text(object, 'name');
    const funcs = this.list(object, 'funcs', at, ['oldName', 'newFunc']).map((func) => ({
      oldName: this.text(func, 'oldName'),
      sympos: this.number(func, this.isStruct ? 'old_sympos' : 'sympos'),
      at: func.at ?? at,
      hook: this.hook(func, 'newFunc', at),
    }));
    // An object with no known name may be vmlinux, so it is not made to come and go.
    const isModule = name !== undefined && name !== 'vmlinux';
    const struct = this.isStruct ? object : undefined;
    return {
      name,
      label: name ?? 'an object',
      isModule,
      at,
      struct,
      funcs,
      callbacks: this.readCallbacks(object, at),
    };
  }

  private readCallbacks(object: Place, at: SourceLocation): ObjectShape['callbacks'] {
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
      const missing = code.find(({ atom }) => machine.isC && isUnknown(atom));
      if (missing)
        machine.giveUp(
          field.at ?? at,
          `the callback \`${nameOf(missing.atom)}\` is not in the source given`,
        );
      if (code.some(({ atom }) => atom))
        callbacks[name] = { code, at: field.at ?? at, receiver: tables, calls: new Map() };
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
          machine.journal.notice(
            'unknown-callback',
            slot.at ?? at,
            nameOf(key),
            'is not a callback, so it never runs',
          );
      });
    }
    return callbacks;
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

  private hook(object: Place, name: string, at: SourceLocation): Hook | undefined {
    const code = this.get(object, name);
    return code.some(({ atom }) => atom)
      ? { code, at: object.at ?? at, receiver: just(object), calls: new Map() }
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
          !marks.some((mark) => this.get(entry, mark).some(({ atom }) => atom && !isUnknown(atom)))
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

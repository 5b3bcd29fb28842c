import type { SourceLocation } from '@klpkit/sdk';
import type { Call, Expression, FunctionNode, IntegerType } from '../ir.ts';
import { Access, type AccessHost } from './access.ts';
import { CallStack } from './call-stack.ts';
import { type Code, type Evaluator, type Frame, childScope } from './frame.ts';
import { convertInteger } from './integers.ts';
import { buildLiteral } from './literals.ts';
import { ALWAYS, type Guard, NEVER } from './logic.ts';
import type { SymbolicMachine } from './machine.ts';
import { Memory } from './memory.ts';
import { mentionsIn } from './mentions.ts';
import { Operators } from './operators.ts';
import { Producers } from './producers.ts';
import { Reach } from './reach.ts';
import { runStatements } from './statements.ts';
import { assignTo, locate, placeOf } from './targets.ts';
import {
  type Atom,
  type Closure,
  NOTHING,
  type Place,
  type Scope,
  type Value,
  isClosure,
  isPlace,
  isReference,
  just,
} from './values.ts';

type Of<Kind> = Extract<Expression, { kind: Kind }>;

/** A call of something that the patch does not define. */
export interface KernelCall {
  name: string;
  args: readonly Value[];
  at: SourceLocation;
  /** Nothing looks at its result. */
  discarded?: boolean;
  /** The author knows that it does not fail. */
  isTrusted?: boolean;
}

/** The world outside the patch. */
export interface Outside {
  /** The constant or function of this name, if one is known. */
  lookUp(name: string): Atom;
  /** Code that is not run may have done anything to what it reaches. */
  doubt(reach: Reach, at: SourceLocation): void;
  call(call: KernelCall): Value;
  /** Whether a function that the patch defines is one that config declares as a resource. */
  claims(name: string): boolean;
  /** Told of each use of an object, and of each call of a function of the patch. */
  touch(object: Place | Closure, at: SourceLocation): void;
  touchNull(at: SourceLocation): void;
}

/** Evaluates the intermediate form. */
export class Interpreter implements Evaluator, AccessHost {
  readonly machine: SymbolicMachine;
  readonly memory: Memory;
  readonly operators: Operators;
  readonly access: Access = new Access(this);

  readonly stack: CallStack = new CallStack(this);
  readonly producers: Producers = new Producers(this, this.stack);
  /** Set by the kernel that the patch is loaded into. */
  outside!: Outside;

  private readonly library = new Map<FunctionNode, Closure>();
  private readonly libraryScope: Scope = childScope();
  private discarded: Expression | undefined;

  constructor(machine: SymbolicMachine) {
    this.machine = machine;
    this.memory = new Memory(machine);
    this.operators = new Operators(machine, this.memory);
  }

  get frame(): Frame {
    return this.stack.frame;
  }

  evaluate(expression: Expression, scope: Scope): Value {
    const { machine, memory, operators, access } = this;
    switch (expression.kind) {
      case 'constant':
        return just(expression.value);
      case 'variable':
        return memory.read(placeOf(this, expression.variable, scope));
      case 'external':
        return this.lookUp(expression.name);
      case 'global': {
        const { name, isConstant } = expression;
        const known =
          this.outside.lookUp(name) ??
          (isConstant ? machine.unknowns.namedConstant(name) : undefined);
        return known === undefined ? memory.read(memory.global(name, true)) : just(known);
      }
      case 'convert': {
        const { operand, to, from } = expression;
        return this.convert(this.evaluate(operand, scope), to, from);
      }
      case 'unknown': {
        const { name, sizeOf } = expression;
        return just(
          sizeOf ? machine.unknowns.sizeOf(name, sizeOf) : machine.unknowns.derived(name, []),
        );
      }
      case 'unfollowed': {
        const { at, reason, reaches } = expression;
        if (machine.path === NEVER) return NOTHING;
        return reaches
          ? this.skip(at, reason, [], { nodes: [expression], scope })
          : machine.giveUp(at, reason);
      }
      case 'function':
        return just({ kind: 'closure', id: machine.tick(), node: expression.function, scope });
      case 'object':
      case 'array':
        return buildLiteral(this, access, expression, scope);
      case 'member':
        return this.readMember(expression, scope);
      case 'field':
      case 'dereference':
        return this.readAll(locate(this, access, expression, scope));
      case 'address':
        return this.address(expression, scope);
      case 'unary':
        return operators.unary(expression.operator, this.evaluate(expression.operand, scope));
      case 'binary': {
        const left = this.evaluate(expression.left, scope);
        return operators.binary(
          expression.operator,
          left,
          this.evaluate(expression.right, scope),
          expression.type,
        );
      }
      case 'logical':
        return this.logical(expression, scope);
      case 'conditional':
        return machine.branch(
          this.test(expression.test, scope),
          () => this.evaluate(expression.consequent, scope),
          () => this.evaluate(expression.alternate, scope),
        );
      case 'assign':
        return this.assign(expression, scope);
      case 'delete':
        machine.each(locate(this, access, expression.target, scope), (field) => {
          if (isPlace(field)) memory.remove(field, expression.at);
        });
        return just(true);
      case 'call':
        return this.evaluateCall(expression, scope);
      case 'sequence':
        runStatements(this, expression.statements, scope);
        return this.evaluate(expression.value, scope);
    }
  }

  test(expression: Expression, scope: Scope): Guard {
    return this.operators.truth(this.evaluate(expression, scope));
  }

  discard(expression: Expression, scope: Scope): void {
    this.discarded = expression;
    this.evaluate(expression, scope);
  }

  store(place: Place, expression: Expression, scope: Scope, at: SourceLocation): void {
    assignTo(this, just(place), expression, this.evaluate(expression, scope), at);
  }

  iterate(
    collection: Value,
    at: SourceLocation,
    visit: (element: Value) => void,
    body?: Code,
  ): void {
    this.access.iterate(collection, at, visit, body);
  }

  skip(at: SourceLocation, reason: string, values: readonly Value[], code?: Code): Value {
    const { machine } = this;
    const reach = new Reach().addValues(values);
    if (code) reach.addCode(mentionsIn(code.nodes), code.scope);
    if (reach.isOpen) return machine.giveUp(at, reason);
    machine.journal.notFollowed(machine.site(at), reason);
    this.outside.doubt(reach, at);
    return machine.guess('code that was not followed');
  }

  lookUp(name: string): Value {
    return just(this.outside.lookUp(name) ?? this.machine.external(name));
  }

  touch(object: Place, at: SourceLocation): void {
    this.outside.touch(object, at);
  }

  touchNull(at: SourceLocation): void {
    this.outside.touchNull(at);
  }

  libraryFunction(name: string): Closure | undefined {
    const node = this.machine.traits.library?.(name);
    if (node && !this.library.has(node))
      this.library.set(node, {
        kind: 'closure',
        id: this.machine.tick(),
        node,
        scope: this.libraryScope,
      });
    return node && this.library.get(node);
  }

  call(
    callee: Value,
    args: readonly Value[],
    at: SourceLocation,
    receiver?: Value,
    use?: Pick<KernelCall, 'discarded' | 'isTrusted'>,
  ): Value {
    const { machine, outside } = this;
    if (machine.path === NEVER) return NOTHING;
    return machine.each(callee, (atom) => {
      const given = callee.length > 1 ? args.map((arg) => machine.narrow(arg)) : args;
      if (isClosure(atom) && !outside.claims(atom.node.name)) {
        outside.touch(atom, at);
        return this.stack.enter(atom, given, at, receiver);
      }
      if (!isReference(atom) || (isPlace(atom) && !atom.origin))
        return this.skip(at, 'what this calls is not a function that the linter knows', given);
      if (atom.kind === 'unknown' && atom.origin === 'guess')
        return machine.giveUp(at, 'the function that this calls is not known');
      const name = isClosure(atom) ? atom.node.name : atom.name;
      const library = this.libraryFunction(name);
      if (library) return this.stack.enter(library, given, at, receiver);
      // A method of a string or number takes it as its first argument.
      const all = name.startsWith('.') ? [receiver ?? NOTHING, ...given] : given;
      return outside.call({ name, args: all, at: machine.site(at), ...use });
    });
  }

  /** Calls an optional hook. One that is not set returns 0. */
  callIfSet(hook: Atom, args: readonly Value[], at: SourceLocation, receiver?: Value): Value {
    return hook ? this.call(just(hook), args, at, receiver) : just(0);
  }

  private evaluateCall(call: Call, scope: Scope): Value {
    const { machine, access } = this;
    const { callee, at } = call;
    const discarded = this.discarded === call;
    let receiver = call.receiver && this.evaluate(call.receiver, scope);
    let target: Value;
    if (callee.kind === 'member') {
      const object = this.evaluate(callee.object, scope);
      const keys = this.evaluate(callee.key, scope);
      target = machine.each(object, (atom) =>
        machine.each(keys, (key) => access.method(atom, key, at)),
      );
      receiver ??= object;
    } else if (callee.kind === 'external') target = just(machine.external(callee.name));
    else target = this.evaluate(callee.kind === 'dereference' ? callee.pointer : callee, scope);

    const args: Value[] = [];
    for (const argument of call.arguments) {
      if (argument.kind !== 'spread') args.push(this.evaluate(argument, scope));
      else
        for (const element of access.toArguments(this.evaluate(argument.value, scope), at))
          args.push(element);
    }
    return this.call(target, args, at, receiver, { discarded, isTrusted: call.isTrusted });
  }

  private convert(value: Value, to: IntegerType, from?: IntegerType): Value {
    const { machine } = this;
    if (value.length === 1)
      return machine.narrow(convertInteger(machine, value[0]!.atom, to, from));
    return machine.merge(
      value.flatMap(({ guard, atom }) =>
        machine.restrict(convertInteger(machine, atom, to, from), guard),
      ),
    );
  }

  private readMember(target: Of<'member'>, scope: Scope): Value {
    const { machine, access } = this;
    const object = this.evaluate(target.object, scope);
    const keys = this.evaluate(target.key, scope);
    return machine.each(object, (atom) =>
      machine.each(keys, (key) => access.get(atom, key, target.at)),
    );
  }

  private readAll(places: Value): Value {
    return this.machine.each(places, (place) =>
      isPlace(place) ? this.memory.read(place) : NOTHING,
    );
  }

  /** The address of a function is the function. */
  private address({ target }: Of<'address'>, scope: Scope): Value {
    return this.machine.each(locate(this, this.access, target, scope), (place) => {
      const held = isPlace(place) && place.value?.length === 1 ? place.value[0]!.atom : undefined;
      return just(
        isPlace(place) && isClosure(held) && held.node.name === place.name ? held : place,
      );
    });
  }

  private logical({ operator, left, right }: Of<'logical'>, scope: Scope): Value {
    const { machine, operators } = this;
    const first = this.evaluate(left, scope);
    const truth = operator === '??' ? ALWAYS : operators.truth(first);
    const goesOn =
      operator === '&&'
        ? truth
        : operator === '||'
          ? machine.logic.not(truth)
          : operators.nullish(first);
    return machine.branch(
      goesOn,
      () => this.evaluate(right, scope),
      () => machine.narrow(first),
    );
  }

  private assign(assignment: Of<'assign'>, scope: Scope): Value {
    const { target, value, operator, postfix, type, targetType, at } = assignment;
    const { machine, access } = this;
    const update = (read: () => Value, write: (next: Value) => void): Value => {
      const before = operator && read();
      const operand = this.evaluate(value, scope);
      const result = before ? this.operators.binary(operator, before, operand, type) : operand;
      const next = targetType ? this.convert(result, targetType) : result;
      write(next);
      return postfix && before ? before : next;
    };
    if (target.kind === 'member') {
      const object = this.evaluate(target.object, scope);
      const keys = this.evaluate(target.key, scope);
      return update(
        () =>
          machine.each(object, (atom) => machine.each(keys, (key) => access.get(atom, key, at))),
        (next) =>
          machine.each(object, (atom) =>
            machine.each(keys, (key) => access.set(atom, key, machine.narrow(next), at)),
          ),
      );
    }
    const places = locate(this, access, target, scope);
    return update(
      () => this.readAll(places),
      (next) => assignTo(this, places, value, next, at),
    );
  }
}

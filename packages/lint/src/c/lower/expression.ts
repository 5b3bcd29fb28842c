import type {
  BinaryOperator,
  Expression,
  IntegerType,
  Statement,
  UnaryOperator,
} from '../../ir.ts';
import { unquote } from '../source/tokens.ts';
import { child, type Syntax } from '../syntax/parser.ts';
import { SKIPPED, UNKNOWN } from '../syntax/simplify.ts';
import { constant, isTarget, not, read, run, unknown } from './build.ts';
import { lowerInitialiserList } from './initialiser.ts';
import {
  WIDEST,
  commonType,
  converted,
  integerOf,
  literalOf,
  ownerOf,
  shapeOf,
} from './integers.ts';
import { layoutOf } from './layout.ts';
import type { Scope, Shape } from './scope.ts';
import { shapeOfDescriptor, storedAs } from './shapes.ts';
import { operandOfSizeof } from './sizeof.ts';

/** Lowers the statements of a `({ ... })`. */
export type LowerBlock = (statements: Syntax[], scope: Scope) => Statement[];

const TAKES_BUFFERS = /^(str[lns]?(cpy|cmp)|mem(cpy|move|cmp)|s(c?n)?printf)/;

const CONSTANT_NAME = /^[A-Z_][A-Z\d_]*$/;

export const argumentsOf = (call: Syntax): Syntax[] => child(call, 'arguments')?.children ?? [];

/** The name that `node` calls, if it is a call of a name. */
export function calleeName(node: Syntax | undefined): string | undefined {
  const callee = node?.type === 'call_expression' ? child(node, 'function') : undefined;
  return callee?.type === 'identifier' ? callee.text : undefined;
}

export function unfollowed(node: Syntax, reason: string): Expression {
  return { kind: 'unfollowed', reason, at: node.token.at };
}

export class ExpressionLowerer {
  constructor(
    private readonly scope: Scope,
    private readonly lowerBlock: LowerBlock,
  ) {}

  /** For a condition, where only truth matters. */
  test(node: Syntax): Expression {
    const [only] = node.children;
    if (node.type === 'parenthesized_expression' && only) return this.test(only);
    const operator = node.type === 'binary_expression' ? child(node, 'operator')!.text : '';
    if (operator !== '&&' && operator !== '||') return this.value(node);
    const left = this.test(child(node, 'left')!);
    return { kind: 'logical', operator, left, right: this.test(child(node, 'right')!) };
  }

  /** The value, as storage of that shape would hold it. */
  valueAs = (node: Syntax, shape?: Shape): Expression =>
    converted(this.value(node), integerOf(shape), this.integerOf(node));

  value = (node: Syntax): Expression => {
    const { at } = node.token;
    const part = (field: string): Expression => this.value(child(node, field)!);
    const operator = child(node, 'operator')?.text;
    switch (node.type) {
      case 'identifier':
        return (
          this.scope.lookUp(node.token)?.value ?? {
            kind: 'global',
            name: node.text,
            isConstant: CONSTANT_NAME.test(node.text),
          }
        );
      case 'number_literal': {
        const { value } = literalOf(node.text);
        return Number.isSafeInteger(value) ? constant(value) : unknown(node.text);
      }
      case 'string_literal':
        return constant(unquote(node.token.text));
      case 'char_literal':
        return constant(unquote(node.token.text).charCodeAt(0));
      case 'true':
      case 'false':
        return constant(Number(node.type === 'true'));
      case 'null':
        return constant(null);
      case 'sizeof_expression':
        return this.untold(node.text, node);
      case 'parenthesized_expression':
        return this.value(node.children[0]!);
      case 'cast_expression':
        return this.valueAs(child(node, 'value')!, shapeOf(node, this.scope));
      case 'comma_expression':
        return { kind: 'sequence', statements: [run(part('left'))], value: part('right') };
      case 'compound_statement':
        return this.statementExpression(node);
      case 'compound_literal_expression': {
        const shape = shapeOfDescriptor(child(node, 'type')!, this.scope.file);
        return lowerInitialiserList(child(node, 'value')!, shape, this.valueAs);
      }
      case 'field_expression': {
        const owner = ownerOf(node, this.scope);
        const key = constant(storedAs(owner, child(node, 'field')!.text));
        const inline = operator === '.';
        return {
          kind: 'field',
          object: part('argument'),
          key,
          inline,
          layout: inline ? undefined : layoutOf(owner),
          at,
        };
      }
      case 'subscript_expression':
        return { kind: 'field', object: part('argument'), key: part('index'), at };
      case 'pointer_expression':
        return operator === '&' ? this.address(node) : this.dereference(node);
      case 'unary_expression':
        if (operator === '!') return not(this.test(child(node, 'argument')!));
        return this.unary(node, operator as UnaryOperator);
      case 'binary_expression':
        return this.binary(node, operator!);
      case 'conditional_expression': {
        const alternate = part('alternative');
        if (!child(node, 'consequence'))
          return { kind: 'logical', operator: '||', left: part('condition'), right: alternate };
        const test = this.test(child(node, 'condition')!);
        return { kind: 'conditional', test, consequent: part('consequence'), alternate };
      }
      case 'assignment_expression':
        return this.assign(
          node,
          child(node, 'left')!,
          child(node, 'right'),
          operator!.slice(0, -1),
        );
      case 'update_expression': {
        const [first, sign] = node.children;
        // The grammar reads `!x++` as `(!x)++`.
        if (first!.type === 'unary_expression') {
          const [prefix, operand] = first!.children;
          const inner = { ...node, field: 'argument', children: [operand!, sign!] };
          return this.value({ ...first!, children: [prefix!, inner] });
        }
        const update = this.assign(node, child(node, 'argument')!, undefined, operator![0]!);
        return update.kind === 'assign'
          ? { ...update, postfix: node.children[0]!.field === 'argument' }
          : update;
      }
      case 'call_expression':
        return this.call(node);
      default:
        return unfollowed(node, `this ${node.type.replaceAll('_', ' ')} is not understood`);
    }
  };

  private integerOf(node: Syntax): IntegerType | undefined {
    return integerOf(shapeOf(node, this.scope));
  }

  /** A value that source does not tell. */
  private untold(name: string, { token }: Syntax): Expression {
    return { kind: 'unknown', name, sizeOf: layoutOf(operandOfSizeof(name, token, this.scope)) };
  }

  private unary(node: Syntax, operator: UnaryOperator): Expression {
    const operand = this.value(child(node, 'argument')!);
    // `~` is of 32 bits in the form, and this holds for any width.
    if (operator === '~' && operand.kind === 'constant' && typeof operand.value === 'number')
      return constant(-1 - operand.value);
    return { kind: 'unary', operator, operand };
  }

  private statementExpression(block: Syntax): Expression {
    const scope = this.scope.nested();
    const last = block.children.at(-1);
    const result = last?.type === 'expression_statement' ? last.children[0] : undefined;
    const statements = this.lowerBlock(block.children.slice(0, result ? -1 : undefined), scope);
    const value = result
      ? new ExpressionLowerer(scope, this.lowerBlock).value(result)
      : constant(0);
    return { kind: 'sequence', statements, value };
  }

  private address(node: Syntax): Expression {
    const target = this.place(this.value(child(node, 'argument')!), node);
    if (target.kind === 'dereference') return target.pointer;
    if (isTarget(target)) return { kind: 'address', target };
    if (target.kind !== 'object' && target.kind !== 'array') return target;
    const variable = { name: 'the compound literal' };
    return {
      kind: 'sequence',
      statements: [{ kind: 'declare', variable, value: target, at: node.token.at }],
      value: { kind: 'address', target: read(variable) },
    };
  }

  private dereference(node: Syntax): Expression {
    const pointer = this.value(child(node, 'argument')!);
    if (pointer.kind === 'address') return pointer.target;
    const layout = layoutOf(shapeOf(node, this.scope));
    return { kind: 'dereference', pointer, layout, at: node.token.at };
  }

  /** A call that is assigned to is a macro for some storage, such as `per_cpu(x, cpu)`. */
  private place(target: Expression, node: Syntax): Expression {
    if (target.kind === 'variable') this.scope.assigned.add(target.variable);
    return target.kind === 'call'
      ? { kind: 'dereference', pointer: target, at: node.token.at }
      : target;
  }

  /** With no `right`, it is `++` or `--`. */
  private assign(
    node: Syntax,
    left: Syntax,
    right: Syntax | undefined,
    operator: string,
  ): Expression {
    const target = this.place(this.value(left), node);
    if (!isTarget(target)) return unfollowed(node, 'what this assigns to is not understood');
    const { at } = node.token;
    if (!operator)
      return { kind: 'assign', target, value: this.valueAs(right!, shapeOf(left, this.scope)), at };
    const targetType = this.integerOf(left);
    const type =
      commonType(operator, targetType, right ? this.integerOf(right) : targetType) ?? WIDEST;
    const value = right ? this.value(right) : constant(1);
    return {
      kind: 'assign',
      target,
      value,
      operator: operator as BinaryOperator,
      type,
      targetType,
      at,
    };
  }

  private binary(node: Syntax, operator: string): Expression {
    if (operator === '&&' || operator === '||') return not(not(this.test(node)));
    const sides = [child(node, 'left')!, child(node, 'right')!];
    const types = sides.map((side) => this.integerOf(side));
    const type = commonType(operator, types[0], types[1]);
    const [left, right] = sides.map((side, index) =>
      types[index] ? converted(this.value(side), type, types[index]) : this.value(side),
    ) as [Expression, Expression];
    const result: Expression = {
      kind: 'binary',
      operator: operator as BinaryOperator,
      left,
      right,
      type: type ?? WIDEST,
    };
    if (operator !== '/') return result;
    const sized =
      left.kind === 'unknown' && right.kind === 'unknown' && /^sizeof ?\((\w+)\)$/.exec(left.name);
    const length = sized
      ? this.scope.lookUp({ ...node.token, text: sized[1]! })?.length
      : undefined;
    return length ?? result;
  }

  private call(node: Syntax): Expression {
    const name = calleeName(node);
    const args = argumentsOf(node);
    if (name === UNKNOWN) return this.untold(unquote(args[0]!.token.text), node);
    if (name === SKIPPED) {
      const reaches = args.slice(1).map(this.value);
      return {
        kind: 'unfollowed',
        reason: unquote(args[0]!.token.text),
        reaches,
        at: node.token.at,
      };
    }
    if (name === 'ARRAY_SIZE' && args[0]) {
      const array = args[0].type === 'identifier' ? this.scope.lookUp(args[0].token) : undefined;
      return array?.length ?? unknown(node.text.replaceAll('\n', ''));
    }
    const named = this.value(child(node, 'function')!);
    // `(*f)(x)` is `f(x)`.
    const callee = named.kind === 'dereference' ? named.pointer : named;
    return {
      kind: 'call',
      callee: callee.kind === 'global' ? { kind: 'external', name: callee.name } : callee,
      arguments: args.map(TAKES_BUFFERS.test(name ?? '') ? this.buffer : this.value),
      at: node.token.at,
    };
  }

  /** A member that is an array stands for its address. In allocated memory, nothing else says so. */
  private buffer = (node: Syntax): Expression => {
    const target = this.value(node);
    const member = node.type === 'field_expression' ? child(node, 'field')!.text : undefined;
    const isArray = member !== undefined && this.scope.file.hasArrayMember(member);
    return isArray && isTarget(target) ? { kind: 'address', target } : target;
  };
}

import { Jiffies } from './values.ts';

type Operation = (left: any, right: any) => unknown;

const OPERATIONS: Readonly<Record<string, Operation>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
  // oxlint-disable-next-line eqeqeq
  '==': (a, b) => a == b,
  // oxlint-disable-next-line eqeqeq
  '!=': (a, b) => a != b,
  in: (a, b) => a in b,
  instanceof: (a, b) => a instanceof b,
  ',': (_, b) => b,
};

function scaleJiffies(operator: string, left: unknown, right: unknown): Jiffies | undefined {
  const [a, b] = [left, right].map((each) => (each instanceof Jiffies ? each.milliseconds : each));
  const count = Number(left instanceof Jiffies) + Number(right instanceof Jiffies);
  const keepsUnit =
    count === 2
      ? operator === '+' || operator === '-'
      : count === 1 && (operator === '*' || (operator === '/' && left instanceof Jiffies));
  const result = keepsUnit ? OPERATIONS[operator]!(a, b) : undefined;
  return Number.isSafeInteger(result) ? new Jiffies(result as number) : undefined;
}

/** A binary operator that evaluates both its operands, as JavaScript has it. */
export function operate(operator: string, left: unknown, right: unknown): unknown {
  return scaleJiffies(operator, left, right) ?? OPERATIONS[operator]!(left, right);
}

/** Whether `&&`, `||` or `??` yields its left operand. */
export function shortCircuits(operator: string, left: unknown): boolean {
  if (operator === '??') return left !== null && left !== undefined;
  return Boolean(left) === (operator === '||');
}

export const isLogical = (operator: string): boolean => ['&&', '||', '??'].includes(operator);

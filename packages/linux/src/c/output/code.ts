// C expressions, with the parentheses that precedence and gcc's warnings ask for.

export interface Code {
  readonly text: string;
  readonly binding: number;
  /** Set for a binary expression, and without `left` for a prefix one. */
  readonly parts?: { operator: string; left?: Code; right: Code };
}

const LEVELS = ['?:', '||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '+ -', '* / %'];
const PREFIX = LEVELS.length;
const PRIMARY = PREFIX + 1;
const OPPOSITES: Readonly<Record<string, string>> = {
  '==': '!=',
  '!=': '==',
  '<': '>=',
  '>=': '<',
  '>': '<=',
  '<=': '>',
};
const BITWISE = ['|', '^', '&', '<<', '>>'];

export const atom = (text: string): Code => ({ text, binding: PRIMARY });

const wrapped = (code: Code, needs: boolean): string => (needs ? `(${code.text})` : code.text);

const isComparison = (operator: string): boolean => Object.hasOwn(OPPOSITES, operator);

function isConfusing(operator: string, { parts }: Code): boolean {
  if (!parts) return false;
  if (!parts.left)
    return parts.operator === '!' && (isComparison(operator) || BITWISE.includes(operator));
  if (BITWISE.includes(operator)) return parts.operator !== operator;
  if (isComparison(operator))
    return isComparison(parts.operator) || BITWISE.includes(parts.operator);
  const isLogic = operator === '||' || operator === '&&';
  return isLogic && parts.operator !== operator && [...BITWISE, '&&'].includes(parts.operator);
}

export function binary(left: Code, operator: string, right: Code): Code {
  const binding = LEVELS.findIndex((level) => level.split(' ').includes(operator));
  const chains = operator === '&&' || operator === '||';
  const first = wrapped(left, left.binding < binding || isConfusing(operator, left));
  const second = wrapped(
    right,
    right.binding < binding + Number(!chains) || isConfusing(operator, right),
  );
  return { text: `${first} ${operator} ${second}`, binding, parts: { operator, left, right } };
}

export function prefix(operator: string, right: Code): Code {
  const needs = right.binding < PREFIX || (operator === '-' && right.text.startsWith('-'));
  return { text: operator + wrapped(right, needs), binding: PREFIX, parts: { operator, right } };
}

const operandOf = ({ parts }: Code, operator: string): Code | undefined =>
  parts?.operator === operator && !parts.left ? parts.right : undefined;

export const cast = (type: string, code: Code): Code => prefix(`(${type})`, code);
export const addressOf = (code: Code): Code => operandOf(code, '*') ?? prefix('&', code);
export const dereference = (code: Code): Code => operandOf(code, '&') ?? prefix('*', code);

/** Without a cast to 32 bits, for an operation that looks at no others. */
export const lowBits = (code: Code): Code =>
  operandOf(code, '(int)') ?? operandOf(code, '(u32)') ?? code;

/** The opposite, as a condition. */
export function not(code: Code): Code {
  const { parts } = code;
  if (parts?.left && isComparison(parts.operator))
    return binary(parts.left, OPPOSITES[parts.operator]!, parts.right);
  return operandOf(code, '!') ?? prefix('!', code);
}

export function conditional(test: Code, yes: Code, no: Code): Code {
  const [a, b, c] = [test, yes, no].map((code) => wrapped(code, code.binding === 0));
  return { text: `${a} ? ${b} : ${c}`, binding: 0 };
}

/** `value` unless it is 0 or NULL. It is evaluated once. */
export function orElse(value: Code, other: Code): Code {
  const [a, b] = [value, other].map((code) => wrapped(code, code.binding === 0));
  return { text: `${a} ?: ${b}`, binding: 0 };
}

export const call = (name: string, ...args: Code[]): Code =>
  atom(`${name}(${args.map(({ text }) => text).join(', ')})`);

export function member(pointer: Code, name: string): Code {
  const struct = operandOf(pointer, '&');
  const base = struct ?? pointer;
  return atom(`${wrapped(base, base.binding < PRIMARY)}${struct ? '.' : '->'}${name}`);
}

export const element = (array: Code, index: Code): Code =>
  atom(`${wrapped(array, array.binding < PRIMARY)}[${index.text}]`);

export function assignment(target: Code, value: Code): string {
  const { operator = '', left, right = value } = value.parts ?? {};
  if (left?.text !== target.text || ![...BITWISE, '+', '-', '*', '/', '%'].includes(operator))
    return `${target.text} = ${value.text}`;
  if (right.text === '1' && '+-'.includes(operator))
    return `${wrapped(target, target.binding < PRIMARY)}${operator}${operator}`;
  return `${target.text} ${operator}= ${right.text}`;
}

const ESCAPES: Readonly<Record<string, string>> = {
  '\n': '\\n',
  '\t': '\\t',
  '\r': '\\r',
  '"': '\\"',
  '\\': '\\\\',
  '?': '\\?',
};

/** A string literal. Nothing in the text can end it, make a trigraph, or hide from a reader. */
export function stringLiteral(text: string): Code {
  const octal = (character: string): string =>
    [...Buffer.from(character)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  const escaped = text.replace(/["\\\p{C}\p{Zl}\p{Zp}]|(?<=\?)\?/gu, (c) => ESCAPES[c] ?? octal(c));
  return atom(`"${escaped}"`);
}

const IDENTIFIER = /"(?:\\.|[^"\\])*"|\/\*[^]*?\*\/|(?:\.|->)\w+|\d\w*|((?:struct )?[A-Za-z_]\w*)/g;

/** The identifiers of some C, with `struct` before a tag, outside its strings, its comments and the names of fields. */
export const identifiersIn = (text: string): string[] =>
  [...text.matchAll(IDENTIFIER)].flatMap(([, name]) => name ?? []);

export const renamed = (text: string, names: ReadonlyMap<string, string>): string =>
  text.replace(IDENTIFIER, (piece) => names.get(piece) ?? piece);

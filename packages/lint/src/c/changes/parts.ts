// Divides what a diff shows of a file into its functions, structs and variables.
import type { SourceLocation } from '@klpkit/sdk';
import type { Source } from '../source/lexer.ts';
import { callAt, skip, spell, type Token } from '../source/tokens.ts';
import { withoutAnnotations } from '../syntax/annotations.ts';
import { type Item, splitItems } from '../syntax/items.ts';
import { enclosingFunction, functionHead } from '../syntax/outline.ts';
import { staticsIn, variablesIn } from './variables.ts';

export interface Part {
  /** A union is a `struct` too. */
  kind: 'function' | 'struct' | 'variable';
  /** '' if the diff does not show it. */
  name: string;
  /** A hunk's header may have cut the name short. */
  isCut?: boolean;
  /** For a `static` variable in a function, that function. */
  owner?: string;
  /** As `Variable.declared`. */
  declared?: SourceLocation;
  /** What stands before the body, or as much of that as a hunk's header has. */
  head: string;
  /** From its opening brace, or see `Variable.body`. A `gap` stands for each unseen stretch. */
  body: Token[];
}

export interface Outline {
  items: Item[];
  parts: Part[];
}

const AGGREGATE = /^(?:(?:typedef|static|const) )*(?:struct|union)\b ?(?:__\w+ )*(\w*) ?(?:\{|$)/;
/** `diff -p` cuts a header at 40 characters, and git at 80. */
const CUT_IN_NAME = /^(?=(?:.{40}|.{80})$)[^(=[]*[ *](\w+)$/;
const NAMES_FUNCTION_ABOVE = /^(EXPORT_SYMBOL\w*|\w+_initcall\w*|module_init)$/;
/** A line such as `static int __init`, with the function's name on the next. */
const ONLY_TYPE = /^[\w *]+$/;

export const startsUnseen = ({ body }: Part): boolean => body[0]?.kind === 'gap';

export const isNamed = ({ name, isCut }: Part, whole: string): boolean =>
  isCut ? whole.startsWith(name) : whole === name;

export const labelOf = ({ name, isCut }: Part): string => (isCut ? `${name}…` : name);

/** A function that a macro such as `BPF_CALL_2` defines goes by the macro's first argument. */
function functionName(item: Item, head: string): string {
  const name = enclosingFunction(item) ?? '';
  return /^[A-Z\d_]+$/.test(name) ? (/\( ?(\w+)/.exec(head)?.[1] ?? '') : name;
}

function variableName(heading: string): string {
  const plain = heading.replace(/\b__[a-z_]+\b(?=.*\w)|\b__[a-z_]+ *(?==)/g, '');
  const [, byMacro, declared] = /^[^=]*?\( ?(\w+)|(\w+) *(?:[[=]|$)/.exec(plain) ?? [];
  return byMacro ?? declared ?? '';
}

/** The rest of a prototype's parameters: `int b);` and nothing more. */
function endsPrototype(tokens: Token[]): boolean {
  const count = (text: string): number => tokens.filter((token) => token.text === text).length;
  return tokens.at(-1)!.text === ';' && count(';') === 1 && count(')') > count('(') && !count('{');
}

/** What a hunk starts in. Its header may be cut short, so the lines themselves have a say. */
function fragmentPart(item: Item, gap: Token, rest: Item[]): Part | undefined {
  const { tokens } = item;
  const [next] = rest;
  const head = gap.text.replace(/\/[*/].*/, '').trim();
  const tail = next?.tokens[0]!.at.line === tokens.at(-1)!.at.line ? next.tokens : [];
  const body = [gap, ...tokens, ...tail];
  if (/[;}]$|^(typedef )?enum\b[^(=]*$/.test(head) || endsPrototype(tokens)) return undefined;
  const hasStatements = tokens.some(
    ({ text }, at) => text === ';' && !(at === tokens.length - 1 && tokens[at - 1]?.text === '}'),
  );
  const tag = AGGREGATE.exec(head)?.[1];
  const isList = !hasStatements && tokens.some(({ text }) => text === ',');
  const cut = CUT_IN_NAME.exec(head)?.[1];
  const isCut = cut !== undefined;
  if (tag !== undefined && (!isList || (tag && head.endsWith('{'))))
    return { kind: 'struct', name: tag || (withoutAnnotations(tail)[0]?.text ?? ''), head, body };
  if (/^[^(]*=|^static [A-Z_]+\(|PER_CPU.*=/.test(head) || (isList && /^[\w *[\]{]+$/.test(head))) {
    const isTable = /[=[(]/.test(head) || /\b(struct|const)\b/.test(head);
    const isUnnamed = tag !== undefined || /\bstruct \w+$/.test(head);
    if (isTable)
      return {
        kind: 'variable',
        name: isUnnamed ? '' : variableName(head),
        isCut: isCut && !isUnnamed,
        head,
        body,
      };
  }
  if (/^(TRACE|DECLARE|DEFINE)_\w*EVENT/.test(head)) return undefined;
  const isClosed = tokens.at(-1)!.text === '}' && tokens.at(-1)!.atMargin;
  // Only context lines give both sides the same name.
  const below = rest.find((other) => !other.tokens[0]!.added)?.tokens ?? [];
  const isNamedBelow = isClosed && NAMES_FUNCTION_ABOVE.test(below[0]?.text ?? '');
  if (cut) return { kind: 'function', name: cut, isCut, head, body };
  const name =
    functionName({ ...item, heading: head }, head) ||
    (isNamedBelow && callAt(below, 0)?.args[0]?.[0]?.text);
  return { kind: 'function', name: name || '', head, body };
}

function declaredParts({ tokens }: Item): Part[] {
  const brace = tokens.findIndex(({ text }) => text === '{' || text === '=');
  const head = spell(brace < 0 ? tokens : tokens.slice(0, brace));
  const variables = variablesIn(tokens);
  const parts = variables.map((variable): Part => ({ kind: 'variable', head, ...variable }));
  const tag = tokens[brace]?.text === '{' ? AGGREGATE.exec(head)?.[1] : undefined;
  if (tag === undefined) return parts;
  const end = skip(tokens, brace);
  const name = tag || (withoutAnnotations(tokens.slice(end))[0]?.text ?? '');
  const body = tokens.slice(brace, variables.length > 0 ? end : undefined);
  return [{ kind: 'struct', name, head, body }, ...parts];
}

function wholeParts(item: Item, lineAbove: string): Part[] {
  if (item.kind !== 'function') return item.tokens[0]!.atMargin ? declaredParts(item) : [];
  const body = functionHead(item)?.body;
  if (!body) return [];
  const head = spell(item.tokens.slice(0, item.tokens.length - body.length));
  const name = functionName(item, head);
  const lacksType = head.startsWith(`${name}(`) && ONLY_TYPE.test(lineAbove);
  return [{ kind: 'function', name, head: lacksType ? `${lineAbove} ${head}` : head, body }];
}

function excerptsIn({ runs }: Source): Token[][] {
  const excerpts: Token[][] = [[]];
  for (const { isDirective, tokens } of runs)
    for (const token of isDirective ? [] : tokens) {
      if (token.kind === 'gap') excerpts.push([]);
      excerpts.at(-1)!.push(token);
    }
  return excerpts;
}

/** `macros` are expanded in the bodies. */
export function outlineOf(source: Source, macros: ReadonlyMap<string, Token[]>): Outline {
  const items: Item[] = [];
  const parts: Part[] = [];
  for (const tokens of excerptsIn(source)) {
    const shown = splitItems(tokens);
    for (const [index, item] of shown.entries()) {
      items.push(item);
      if (item.kind !== 'fragment') {
        const isFirst = index === 0 && tokens[0]!.kind === 'gap';
        parts.push(...wholeParts(item, isFirst ? tokens[0]!.text : ''));
        continue;
      }
      const part = fragmentPart(item, tokens[0]!, shown.slice(1));
      const open = parts.at(-1);
      if (part?.name && part.kind === open?.kind && isNamed(part, open.name)) {
        for (const token of part.body) open.body.push(token);
      } else if (part) parts.push(part);
    }
  }
  for (const part of macros.size > 0 ? parts : [])
    part.body = part.body.flatMap(
      (token) => (token.kind === 'name' && macros.get(token.text)) || token,
    );
  const statics = parts.flatMap(({ kind, name: owner, body }) =>
    (kind === 'function' ? staticsIn(body) : []).map((variable): Part => ({
      kind: 'variable',
      owner,
      head: '',
      ...variable,
    })),
  );
  return { items, parts: [...parts, ...statics] };
}

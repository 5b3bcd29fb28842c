import { callAt, skip, spell, splitAtCommas, type Token } from '../source/tokens.ts';
import { TYPE_KEYWORD, withoutAnnotations } from './annotations.ts';
import type { Item } from './items.ts';

/** A name that an item defines or declares, found without parsing the item. */
export interface Definition {
  /** `extern` covers prototypes. `macro` is whatever a macro from an unseen header defines. */
  kind: 'function' | 'variable' | 'macro' | 'enumerator' | 'struct' | 'typedef' | 'extern';
  name: Token;
  isStatic: boolean;
  item: Item;
}

export interface Parameter {
  name: string;
  /** Its declaration, less its name. */
  type: Token[];
}

export interface FunctionHead {
  name: Token;
  parameters: Parameter[];
  /** What stands before its name. */
  returns: Token[];
  /** From its opening brace. */
  body: Token[];
}

const SYSCALL = /^(COMPAT_|KPATCH_|KLP_)?SYSCALL_DEFINE\w*$/;

/** The name in a declarator such as `int *a[4]` or `int (*f)(void)`, and whether it is a function's. */
function declaredName(tokens: Token[]): { name: Token; isFunction: boolean } | undefined {
  let name: Token | undefined;
  for (let index = 0; index < tokens.length; index = skip(tokens, index)) {
    const token = tokens[index]!;
    if (/^[=[;:]$/.test(token.text)) break;
    if (/^(struct|union|enum)$/.test(token.text) && tokens[index + 1]?.kind === 'name') index++;
    else if (/^_*typeof/.test(token.text)) index = Math.min(index + 1, tokens.length - 1);
    else if (token.text === '(' && tokens[index + 1]?.text === '*')
      return declaredName(tokens.slice(index + 1, skip(tokens, index) - 1));
    else if (token.text === '(') return name && { name, isFunction: true };
    else if (token.kind === 'name' && !TYPE_KEYWORD.test(token.text) && token.text !== 'static')
      name = token;
  }
  return name && { name, isFunction: false };
}

const heads = new WeakMap<Item, FunctionHead | undefined>();

export function functionHead(item: Item): FunctionHead | undefined {
  if (!heads.has(item)) heads.set(item, readHead(item));
  return heads.get(item);
}

function readHead({ tokens }: Item): FunctionHead | undefined {
  let brace = 0;
  while (brace < tokens.length && tokens[brace]!.text !== '{') brace = skip(tokens, brace);
  const head = withoutAnnotations(tokens.slice(0, brace));
  // The last call: any before it are attributes that the list of annotations lacks.
  let start = -1;
  for (let index = 0; index < head.length; index = skip(head, index))
    if (callAt(head, index) && !TYPE_KEYWORD.test(head[index]!.text)) start = index;
  if (start < 0) start = head.findIndex((token) => token === declaredName(head)?.name);
  const args = callAt(head, start)?.args;
  if (!args) return undefined;

  const name = head[start]!;
  const body = tokens.slice(brace);
  if (!SYSCALL.test(name.text))
    return {
      name,
      parameters: args.map((arg) => ({
        name: declaredName(arg)?.name.text ?? '',
        type: arg.filter((token) => token !== declaredName(arg)?.name || arg.length === 1),
      })),
      returns: head.slice(0, start),
      body,
    };
  const parameters = args
    .filter((_, at) => at > 0 && at % 2 === 0)
    .map(([first]) => ({ name: first?.text ?? '', type: [] }));
  return { name: { ...name, text: `sys_${args[0]?.[0]?.text}` }, parameters, returns: [], body };
}

/** The text that a function starts with, or the header of a fragment's hunk. */
export const headOf = ({ heading, tokens }: Item): string => heading ?? spell(tokens.slice(0, 20));

/** The name of the function that an item is, or is a fragment of. */
export function enclosingFunction(item: Item): string | undefined {
  if (item.kind === 'fragment') {
    const [, name, first] = /(\w+)\s*\((\w*)/.exec(item.heading!) ?? [];
    return name && SYSCALL.test(name) ? `sys_${first}` : name;
  }
  return item.kind === 'function' ? functionHead(item)?.name.text : undefined;
}

function declarationNames(tokens: Token[]): Pick<Definition, 'kind' | 'name'>[] {
  const names: Pick<Definition, 'kind' | 'name'>[] = [];
  const has = (keyword: string): boolean => tokens.slice(0, 2).some(({ text }) => text === keyword);

  const brace = tokens.findIndex(({ text }) => text === '{' || text === '=');
  if (tokens[brace]?.text === '{') {
    const before = tokens.slice(0, brace);
    if (before.some(({ text }) => text === 'enum')) {
      const enumerators = splitAtCommas(tokens.slice(brace + 1, skip(tokens, brace) - 1));
      for (const [name] of enumerators) if (name) names.push({ kind: 'enumerator', name });
    } else if (/^(struct|union)$/.test(before.at(-2)?.text ?? ''))
      names.push({ kind: 'struct', name: before.at(-1)! });
  }

  const macroStart = has('static') ? 1 : 0;
  const macro = /^[A-Z_]+$/.test(tokens[macroStart]?.text ?? '') && callAt(tokens, macroStart);
  if (macro) {
    const name = macro.args[0]?.[0];
    const defines = has('static') || /^(DEFINE|DECLARE)_|_HEAD$/.test(tokens[macroStart]!.text);
    return name?.kind === 'name' && defines ? [{ kind: 'macro', name }] : [];
  }
  for (const part of splitAtCommas(tokens)) {
    const declared = declaredName(part);
    if (!declared) continue;
    const kind = declared.isFunction || has('extern') ? 'extern' : 'variable';
    names.push({ kind: has('typedef') ? 'typedef' : kind, name: declared.name });
  }
  return names;
}

/** Whether a variable is `const` itself, as against a pointer to something that is. */
export function isConstant({ kind, name, item: { tokens } }: Definition): boolean {
  const qualifiers = kind === 'variable' ? tokens.slice(0, tokens.indexOf(name)) : [];
  return qualifiers.findLast(({ text }) => text === 'const' || text === '*')?.text === 'const';
}

export function definitionsOf(item: Item): Definition[] {
  if (item.kind === 'fragment' || item.tokens.length < 2) return [];
  const start = item.tokens.slice(0, 8);
  const isStatic = withoutAnnotations(start)[0]?.text === 'static';
  if (item.kind !== 'function')
    return declarationNames(withoutAnnotations(item.tokens)).map((found) => ({
      ...found,
      isStatic,
      item,
    }));
  const name = functionHead(item)?.name;
  return name ? [{ kind: 'function', name, isStatic, item }] : [];
}

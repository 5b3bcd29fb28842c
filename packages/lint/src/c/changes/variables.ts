import type { SourceLocation } from '@klpkit/sdk';
import { callAt, skip, splitAtCommas, type Token } from '../source/tokens.ts';
import { withoutAnnotations } from '../syntax/annotations.ts';
import { definitionsOf } from '../syntax/outline.ts';

export interface Variable {
  name: string;
  /** Where its name is, unless a macro defines it. */
  declared?: SourceLocation;
  /** Its dimensions and initialiser, or the whole call of the macro that defines it. */
  body: Token[];
}

const DEFINES_DATA = /^DEFINE_(?!.*(EVENT|GUARD|FREE|CLASS|IDTENTRY))|_HEAD$/;

function definedByMacro(plain: Token[]): Variable[] | undefined {
  const start = plain[0]?.text === 'static' ? 1 : 0;
  const macro = plain[start]?.text ?? '';
  if (!/^[A-Z][A-Z\d_]+$/.test(macro) || plain[start + 1]?.text !== '(') return undefined;
  const args = callAt(plain, start)?.args ?? [plain.slice(start + 2)];
  const name = args[macro.includes('PER_CPU') ? 1 : 0]?.[0];
  const defines = name?.kind === 'name' && (start > 0 || DEFINES_DATA.test(macro));
  return defines ? [{ name: name.text, body: plain.slice(start) }] : [];
}

/** The variables that one declaration defines. */
export function variablesIn(tokens: Token[]): Variable[] {
  const plain = withoutAnnotations(tokens.at(-1)?.text === ';' ? tokens.slice(0, -1) : tokens);
  const byMacro = definedByMacro(plain);
  if (byMacro) return byMacro;
  const declarators = splitAtCommas(plain);
  return definitionsOf({ kind: 'declaration', tokens, complete: true }).flatMap(
    ({ kind, name }) => {
      const declarator = kind === 'variable' && declarators.find((part) => part.includes(name));
      if (!declarator) return [];
      const rest = declarator.slice(declarator.indexOf(name) + 1);
      let end = 0;
      while (rest[end]?.text === '[') end = skip(rest, end);
      const equals = rest.findIndex(({ text }) => text === '=');
      const body = [...rest.slice(0, end), ...(equals < 0 ? [] : rest.slice(equals))];
      return [{ name: name.text, declared: name.at, body }];
    },
  );
}

/** The `static` variables in a function's body. */
export function staticsIn(body: Token[]): Variable[] {
  return body.flatMap(({ text }, start) => {
    if (text !== 'static') return [];
    let end = start;
    while (end < body.length && body[end]!.text !== ';' && body[end]!.kind !== 'gap')
      end = skip(body, end);
    return variablesIn(body.slice(start, end));
  });
}

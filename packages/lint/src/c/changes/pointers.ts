// Addresses in the patch module that added lines store where they outlast it.
import type { SourceProblem } from '../../ir.ts';
import { outlivesCaller } from '../patch/linker.ts';
import { canBeReplaced } from '../patch/replacements.ts';
import { closing, skip, spell, type Token } from '../source/tokens.ts';
import type { Callbacks } from './callbacks.ts';
import type { EditedFile } from './edits.ts';
import { isLasting, isPutBack, storesByTarget } from './lifetimes.ts';
import type { Part } from './parts.ts';
import { callsIn, lastName, localsIn, namesIn, storesIn } from './statements.ts';

/** What the diff adds under a name, as one function sees it. */
type Lookup = (name: string) => Part | undefined;

const MAX_NESTING = 20;
const CANCELS = /^(cancel_\w+|(del_timer|timer_(delete|shutdown))\w*)$/;

/** The values that an expression can yield, without casts and brackets. */
function outcomes(tokens: Token[], depth = 0): Token[][] {
  if (depth > MAX_NESTING) return [];
  const outer: number[] = [];
  for (let index = 0; index < tokens.length; index = skip(tokens, index)) outer.push(index);
  const marks = outer.filter((index) => /^[?:]$/.test(tokens[index]!.text));
  if (marks.length > 0)
    return marks.flatMap((mark, at) =>
      tokens[marks[at + 1] ?? -1]?.text === '?'
        ? []
        : outcomes(tokens.slice(mark + 1, marks[at + 1]), depth + 1),
    );
  const close = tokens[0]?.text === '(' ? closing(tokens, 0) : -1;
  if (close < 0) return [tokens];
  const isCast = close < tokens.length - 1;
  return outcomes(isCast ? tokens.slice(close + 1) : tokens.slice(1, -1), depth + 1);
}

/** Words for a value that is an address in the patch module. */
function describe(value: Token[], lookup: Lookup): string | undefined {
  const [first, second] = value;
  if (!first || !value.some(({ added }) => added)) return undefined;
  if (value.every(({ kind, text }) => kind === 'string' || text === '__func__')) return 'a string';
  const isAddress = first.text === '&';
  const part = lookup((isAddress ? second : first)?.text ?? '');
  if (!part || value.some(({ text }) => text === '->')) return undefined;
  if (part.kind === 'function')
    return value.length === 1 + Number(isAddress) ? `the function \`${part.name}\`` : undefined;
  const isArray = part.body[0]?.text === '[';
  // `&pointer[i]` is where the pointer leads.
  if (isAddress ? isArray || value[2]?.text !== '[' : isArray && value.length === 1)
    return `the address of \`${part.name}\``;
  const isElement = isArray && second?.text === '[' && skip(value, 1) === value.length;
  const holdsStrings =
    /char ?\*/.test(part.head) && part.body.some(({ kind }) => kind === 'string');
  return holdsStrings && (isElement || (!isArray && value.length === 1))
    ? `a string from \`${part.name}\``
    : undefined;
}

/** The last names of the targets that clean-up writes or cancels. */
function resetBy(parts: Part[]): Set<string> {
  return new Set(
    parts.flatMap(({ body }) => [
      ...storesIn(body).map(({ target }) => lastName(target)),
      ...callsIn(body).flatMap(({ name, args }) =>
        CANCELS.test(name.text) ? namesIn(args.flat()) : [],
      ),
    ]),
  );
}

const pinsModule = ({ body }: Part): boolean =>
  callsIn(body).some(
    ({ name, args }) => name.text.endsWith('module_get') && args[0]?.[0]?.text === 'THIS_MODULE',
  );

export function danglingPointers(files: EditedFile[], callbacks: Callbacks): SourceProblem[] {
  if (callbacks.enabling.some(pinsModule)) return [];
  const reset = resetBy(callbacks.disabling);
  const exported = new Map(
    files
      .flatMap(({ additions, path }) =>
        [...additions].filter(({ head }) => path.endsWith('.h') || !head.startsWith('static')),
      )
      .filter(({ kind, owner }) => kind !== 'struct' && owner === undefined)
      .map((part) => [part.name, part]),
  );
  const problems = new Map<string, SourceProblem>();
  for (const file of files) {
    const added = [...file.additions].filter(({ kind }) => kind !== 'struct');
    const own = new Map(added.map((part) => [`${part.owner} ${part.name}`, part]));
    // The analysis follows work and timers once the diff queues them.
    const queues = file.items.some(({ tokens }) => tokens.some(outlivesCaller));
    for (const part of [...file.edits.map(({ after }) => after), ...added]) {
      if (part.kind !== 'function' || callbacks.own.has(part) || !canBeReplaced(part.head))
        continue;
      const locals = localsIn(part.body);
      const lookup: Lookup = (name) =>
        own.get(`${part.name} ${name}`) ??
        (locals.has(name) ? undefined : (own.get(`undefined ${name}`) ?? exported.get(name)));
      const stores = storesIn(part.body);
      const isAdded = (name: string): boolean => lookup(name) !== undefined;
      const scope = { file, part, locals, stores: storesByTarget(stores), isAdded };
      for (const store of stores) {
        const { target, value, form, index } = store;
        const what = form
          ? undefined
          : outcomes(value)
              .map((outcome) => describe(outcome, lookup))
              .find(Boolean);
        const key = `${file.path} ${part.name} ${spell(target)}`;
        if (!what || problems.has(key) || reset.has(lastName(target))) continue;
        if (queues && /WORK|timer_setup/.test(part.body[index]!.text)) continue;

        if (!isLasting(store, scope) || isPutBack(store, scope)) continue;
        problems.set(key, {
          kind: 'suspected-fault',
          message: `This stores ${what}, which is in the patch module, in \`${spell(target)}\`, and no callback puts it back. Once the module is removed, that points into unmapped memory.`,
          help: 'Store something that the kernel owns, such as an entry of an existing table or a `kstrdup` copy. Or reset every such pointer in post-unpatch, when no patched code runs any more.',
          at: (target[0]!.added ? target[0]! : value.find((token) => token.added)!).at,
        });
      }
    }
  }
  return [...problems.values()];
}

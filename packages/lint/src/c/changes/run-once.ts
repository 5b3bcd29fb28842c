// Functions that have already run by the time a patch is enabled.
import { callAt, type Token } from '../source/tokens.ts';
import { type Edit, type EditedFile, textOf } from './edits.ts';
import { isNamed, type Part } from './parts.ts';
import { callsIn, lastName, localsIn, namesIn, storesIn, withoutLogging } from './statements.ts';

export type RunsOnce = 'init' | 'probe';

/** Each macro that registers a function for boot or module load, with that function's position. */
const REGISTERS: [RegExp, number][] = [
  [/^(module_init|\w*_initcall(_sync)?)$/, 0],
  [/^(__setup|early_param)$/, 1],
];
const MARKED_INIT = /^[^(]*\b__init\b/;
const PROBE_NAME = /(?<!_(send|tx|rx|handle|do|trace|can|may|is))_(probe|init_one)$/;
const DEVICE_FIRST =
  /^[^(]*\( ?struct \w*(_dev|device|_client|_interface|_func|_driver)\b(?<!net_device)/;
const ERROR_LABEL = /err|fail|free|undo|unwind|unreg|release|put|cleanup/;
const ONLY_SCAFFOLDING = /lock|^(WRITE_ONCE|READ_ONCE|(un)?likely|IS_ERR\w*|PTR_ERR|ret|err|rc|i)$/;

/** The functions that a file is shown to register. */
export function registeredIn({ items }: EditedFile): Map<string, RunsOnce> {
  const registered = new Map<string, RunsOnce>();
  for (const { tokens } of items) {
    const position = REGISTERS.find(([macro]) => macro.test(tokens[0]!.text))?.[1];
    const name = position === undefined ? undefined : callAt(tokens, 0)?.args[position]?.[0];
    if (name) registered.set(name.text, 'init');
    for (const [index, { text }] of tokens.entries())
      if (text === 'probe' && tokens[index - 1]?.text === '.' && tokens[index + 1]?.text === '=')
        registered.set(tokens[index + 2]?.text ?? 'NULL', 'probe');
  }
  return registered;
}

/** Many a `_probe` sends a packet or traces, so the name alone is too little. */
function isProbe({ name, head }: Part, path: string): boolean {
  const isInDriver = /^(drivers|sound)\//.test(path) && /^(static )?int\b|^\w+\(/.test(head);
  return PROBE_NAME.test(name) && (DEVICE_FIRST.test(head) || isInDriver);
}

/** A probe's code less its logging and its ways of failing, which no bound device has been through. */
function successPath(body: Token[]): string {
  const kept: Token[] = [];
  let skipsTo: 'statement' | 'stretch' | undefined;
  const tokens = withoutLogging(body);
  for (const [index, token] of tokens.entries()) {
    const { kind, text, atMargin } = token;
    if (kind === 'gap') skipsTo = undefined;
    else if (atMargin && tokens[index + 1]?.text === ':' && ERROR_LABEL.test(text))
      skipsTo = 'stretch';
    else if (text === 'goto' || text === 'return') skipsTo ??= 'statement';
    if (!skipsTo && text !== '{' && text !== '}') kept.push(token);
    if (skipsTo === 'statement' && text === ';') skipsTo = undefined;
  }
  return textOf(kept);
}

export function runsOnce(
  { before, after }: Edit,
  path: string,
  registered: Map<string, RunsOnce>,
): RunsOnce | undefined {
  if (MARKED_INIT.test(after.head)) return 'init';
  const name = after.isCut
    ? [...registered.keys()].find((whole) => isNamed(after, whole))
    : after.name;
  const kind = registered.get(name ?? '') ?? (isProbe(after, path) ? 'probe' : undefined);
  return kind === 'probe' && successPath(before.body) === successPath(after.body)
    ? undefined
    : kind;
}

function effectsOf(part: Part, counts: (token: Token) => boolean): string[] {
  const body = withoutLogging(part.body);
  const locals = localsIn(body);
  const stored = storesIn(body)
    .filter(({ target, value }) => [...target, ...value].some(counts))
    .map(({ target }) => lastName(target));
  const called = callsIn(body)
    .filter(({ name, args }) => [name, ...args.flat()].some(counts))
    .flatMap(({ name, args }) => [
      name.text,
      ...args.filter(([first]) => first?.text === '&').flatMap((arg) => namesIn(arg).slice(-1)),
    ]);
  return [...stored, ...called].filter((name) => !locals.has(name) && !ONLY_SCAFFOLDING.test(name));
}

/** What the changed lines write or call. A change to a condition or a local may bear on all that is shown. */
export function subjectsOf({ before, after }: Edit): string[] {
  const changed = [before, after].flatMap((part) => effectsOf(part, ({ added }) => added));
  return changed.length > 0 ? changed : effectsOf(after, () => true);
}

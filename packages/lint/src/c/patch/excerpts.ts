import type { Token } from '../source/tokens.ts';
import type { Item } from '../syntax/items.ts';
import { enclosingFunction, functionHead } from '../syntax/outline.ts';
import type { Translation } from './translation.ts';

/** What a diff shows of a function that it does not show whole. */
export interface PartlyShown {
  /** Placed at the first line that the diff adds to it. */
  name: Token;
  /** Its head, or as much of that as a hunk's header has. */
  head: string;
  items: Item[];
  /** The runs of lines of its body. */
  runs: Token[][];
}

const found = new WeakMap<Translation, PartlyShown[]>();

function gather({ items, sources }: Translation): PartlyShown[] {
  const functions: PartlyShown[] = [];
  let open: PartlyShown | undefined;
  for (const item of sources.every(({ whole }) => whole) ? [] : items) {
    const { kind, complete, heading, tokens } = item;
    const body = kind === 'function' && !complete ? functionHead(item)?.body.slice(1) : undefined;
    const run = kind === 'fragment' && !/^[^(]*=/.test(heading!) ? tokens : body;
    if (!run) {
      open = undefined;
      continue;
    }
    // A header that names a label, or nothing, is taken to go on with the function before.
    const text = enclosingFunction(item) ?? open?.name.text ?? 'a changed function';
    if (body || open?.name.text !== text) {
      const head =
        heading ??
        tokens
          .slice(0, -run.length - 1)
          .map((token) => token.text)
          .join(' ');
      const place = tokens.find(({ added }) => added) ?? tokens[0]!;
      functions.push({ name: { ...place, kind: 'name', text }, head, items: [], runs: [] });
    }
    open = functions.at(-1)!;
    open.items.push(item);
    open.runs.push(run);
    const last = run.findLast((token) => token.text !== ';');
    if (last?.text === '}' && last.atMargin) open = undefined;
  }
  return functions;
}

export function partlyShownIn(file: Translation): PartlyShown[] {
  if (!found.has(file)) found.set(file, gather(file));
  return found.get(file)!;
}

export const partlyShownNamed = (file: Translation, name: string): PartlyShown | undefined =>
  partlyShownIn(file).find((shown) => shown.name.text === name);

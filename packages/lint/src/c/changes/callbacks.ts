import { CALLBACK_HEAD, registrationsOf } from '../patch/registrations.ts';
import { callAt, type Token } from '../source/tokens.ts';
import type { EditedFile } from './edits.ts';
import type { Part } from './parts.ts';
import { callsIn, namesIn, storesIn, withoutLogging } from './statements.ts';

/** The code of a diff's callbacks, with the helpers that they reach. */
export interface Callbacks {
  /** What runs as the patch is enabled. */
  enabling: Part[];
  /** What runs as it is disabled or removed. */
  disabling: Part[];
  /** What nothing but callbacks reaches. */
  own: Set<Part>;
}

const ONLY_READS = /^(READ_ONCE|\w*_read|(un)?likely|min|max|IS_ERR\w*)$/;

function rolesIn({ items }: EditedFile): [name: string, disables: boolean][] {
  return items.flatMap((item): [string, boolean][] => {
    const [first] = item.tokens;
    const exit = first!.added && first!.text === 'module_exit' && callAt(item.tokens, 0)?.args[0];
    if (exit && exit[0]) return [[exit[0].text, true]];
    return registrationsOf(item).map(({ slot, callback }) => [
      callback.text,
      slot.endsWith('Unpatch'),
    ]);
  });
}

export function callbacksIn(files: EditedFile[]): Callbacks {
  const functions = new Map<string, { part: Part; file: EditedFile }[]>();
  const enabling: Part[] = [];
  const disabling: Part[] = [];
  const fileOf = new Map<Part, EditedFile>();
  for (const file of files) {
    const roles = rolesIn(file);
    for (const part of file.parts.filter(({ kind }) => kind === 'function')) {
      fileOf.set(part, file);
      if (!functions.has(part.name)) functions.set(part.name, []);
      functions.get(part.name)!.push({ part, file });
      const given = roles.filter(([name]) => name === part.name).map(([, disables]) => disables);
      // A callback whose registration is not shown may be of either kind.
      const mayBeAny = given.length === 0 && (file.isLivepatch || CALLBACK_HEAD.test(part.head));
      if (mayBeAny || given.includes(false)) enabling.push(part);
      if (mayBeAny || given.includes(true)) disabling.push(part);
    }
  }
  const reach = (roots: Part[], isFollowed: (part: Part) => boolean): Set<Part> => {
    const reached = new Set(roots);
    for (const from of reached)
      for (const name of new Set(namesIn(from.body)))
        for (const { part, file } of functions.get(name) ?? [])
          if (isFollowed(part) && (file === fileOf.get(from) || !part.head.startsWith('static')))
            reached.add(part);
    return reached;
  };
  const roots = new Set([...enabling, ...disabling]);
  const isNew = (part: Part): boolean => fileOf.get(part)!.additions.has(part);
  const helpers = reach([...roots], isNew);
  const others = helpers.size > 0 ? [...fileOf.keys()].filter((part) => !helpers.has(part)) : [];
  const shared = reach(others, (part) => !roots.has(part));
  return {
    enabling: [...reach(enabling, () => true)],
    disabling: [...reach(disabling, () => true)],
    own: new Set([...helpers].filter((part) => !shared.has(part))),
  };
}

/** The names of what this code writes, calls or hands to others, as against only reads or logs. */
export function touchedBy(parts: Part[]): Set<string> {
  const touched = (body: Token[]): Token[] => [
    ...storesIn(body).flatMap(({ target, value, form }) => {
      const isAlias = /^[&(]$/.test(value[0]?.text ?? '');
      return [...(form === 'declaration' ? [] : target), ...(isAlias ? value : [])];
    }),
    ...callsIn(body).flatMap(({ name, args }) =>
      ONLY_READS.test(name.text) ? [] : [name, ...args.flat()],
    ),
  ];
  return new Set(parts.flatMap(({ body }) => namesIn(touched(withoutLogging(body)))));
}

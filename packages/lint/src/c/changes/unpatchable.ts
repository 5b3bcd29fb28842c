// Changes that replacing functions does not bring about, and that no callback makes up for.
import type { SourceLocation } from '@klpkit/sdk';
import type { SourceProblem } from '../../ir.ts';
import { assemblyChange } from './assembly.ts';
import { type Callbacks, touchedBy } from './callbacks.ts';
import { type Edit, type EditedFile, textOf, widthOf } from './edits.ts';
import { layoutChange } from './layout.ts';
import { isNamed, labelOf, type Part } from './parts.ts';
import { registeredIn, type RunsOnce, runsOnce, subjectsOf } from './run-once.ts';
import type { Sides } from './sides.ts';
import { namesIn } from './statements.ts';

const example = (sample: string, template: string): string =>
  `See klpkit's samples/${sample}, or run \`klpkit new --template ${template}\`.`;

const DATA_EXAMPLE = example('global-data', 'global-data');
const HELP = {
  init: `Do the same to the running kernel in a post-patch callback, undo it in pre-unpatch, and leave this function as it was. ${DATA_EXAMPLE}`,
  probe: `Make the same change to each bound device in a post-patch callback, and undo it in pre-unpatch. ${example('probe-functions', 'module-target')}`,
  value: `Write the new value in a post-patch callback, restore the old one in pre-unpatch, and leave the definition as it was. ${DATA_EXAMPLE}`,
  local: `No callback can name it. Use a new variable outside the function, and if it needs the old one's state, set it up in a pre-patch callback. ${DATA_EXAMPLE}`,
  size: `Add a variable of the new size under another name, and fill it in a pre-patch callback. ${DATA_EXAMPLE}`,
  layout: `Leave the layout as it was. Keep new data in a shadow variable (\`klp_shadow_get_or_alloc\`), and call \`klp_shadow_free_all\` in post-unpatch. ${example('shadow-variables', 'shadow-vars')}`,
  assembly: `Put the new code in a new function and patch its C callers, or make the change in a pre-patch callback and undo it in post-unpatch. ${example('callbacks', 'callbacks')}`,
};

const WRITES_CODE = /^(text_poke\w*|\w*patch_(text|instruction)\w*)$/;

const warning = (message: string, help: string, at: SourceLocation): SourceProblem => ({
  kind: 'unpatchable-change',
  message,
  help,
  at,
});

const quoted = (name: string, otherwise: string): string => (name ? `\`${name}\`` : otherwise);

class Judge {
  private readonly touched: Set<string>;
  /** The words in the name of each setter among those. */
  private readonly setters: string[][];
  /** The variables and members that have had their warning, so that code which sets them gets none. */
  private readonly explained = new Set<string>();

  constructor(private readonly callbacks: Callbacks) {
    this.touched = touchedBy(callbacks.enabling);
    this.setters = [...this.touched]
      .map((name) => name.split('_'))
      .filter((words) => words.some((word) => /^(set|update|change|write)$/.test(word)));
  }

  struct(edit: Edit): SourceProblem[] {
    const { name, head } = edit.after;
    const members = layoutChange(edit);
    if (!members || this.rebuilds(name)) return [];
    for (const member of members) this.explained.add(member);
    const keyword = /\bunion\b/.test(head) ? 'union' : 'struct';
    const type = head.includes(`${keyword} ${name}`) ? name && `${keyword} ${name}` : name;
    const message = `This changes the layout of ${quoted(type, `a ${keyword}`)}, but the objects that exist, and all code that is not replaced, keep the old one.`;
    return [warning(message, HELP.layout, edit.at)];
  }

  variable({ before, after, at }: Edit): SourceProblem[] {
    const { name, owner, body } = after;
    const changed = namesIn(body.filter(({ added }) => added));
    if (changed.some((member) => this.explained.has(member))) return [];

    const [was, is] = [before, after].map((part) => /^\[[^=]*\]/.exec(textOf(part.body))?.[0]);
    const isResized =
      (was !== is && ![was, is].includes('[ ]')) || widthOf(before) !== widthOf(after);
    // No write makes room.
    if (!isResized && owner === undefined && (this.names(after) || this.touches(name))) return [];
    this.explained.add(name);
    const message = `This changes the ${isResized ? 'size' : 'initial value'} of ${quoted(labelOf(after), 'a variable')}, but the running kernel keeps the one it has.`;
    const help = isResized ? HELP.size : owner === undefined ? HELP.value : HELP.local;
    return [warning(message, help, at)];
  }

  function(edit: Edit, kind: RunsOnce): SourceProblem[] {
    const name = labelOf(edit.after);
    const subjects = subjectsOf(edit);
    if (this.names(edit.after) || subjects.some((subject) => this.touches(subject))) return [];
    if (subjects.length > 0 && subjects.every((subject) => this.explained.has(subject))) return [];
    const message =
      kind === 'init'
        ? `${quoted(name, 'This function')} runs once, at boot or module load, so this change never takes effect in the running kernel.`
        : `${quoted(name, 'This function')} runs when a device is bound, so this change misses the devices that are bound already.`;
    return [warning(message, HELP[kind], edit.at)];
  }

  assembly(sides: Sides): SourceProblem[] {
    const at = assemblyChange(sides);
    if (!at || [...this.touched].some((name) => WRITES_CODE.test(name))) return [];
    const message = `This changes assembly in ${sides.path}, which a livepatch cannot replace.`;
    return [warning(message, HELP.assembly, at)];
  }

  /** What has no name in the diff gets the benefit of the doubt from any callback. */
  private names(part: Part): boolean {
    return [...this.touched].some((name) => !part.name || isNamed(part, name));
  }

  /** A callback may go through a setter that is not shown, such as `gauge_set_limit` for `gauge_limit`. */
  private touches(name: string): boolean {
    if (this.touched.has(name)) return true;
    const words = name.split('_');
    return this.setters.some((setter) => words.every((word) => setter.includes(word)));
  }

  /** Only new objects have the new layout, so a callback has to allocate them. */
  private rebuilds(struct: string): boolean {
    return this.callbacks.enabling.some(({ body }) => {
      const names = namesIn(body);
      return names.includes(struct) && names.some((name) => /^(?!klp_).*alloc/.test(name));
    });
  }
}

export function unpatchableChanges(
  files: EditedFile[],
  assembly: Sides[],
  callbacks: Callbacks,
): SourceProblem[] {
  const judge = new Judge(callbacks);
  const edits = files.flatMap((file) => file.edits);
  const ofKind = (kind: string): Edit[] => edits.filter(({ after }) => after.kind === kind);
  // In this order, as each may explain those after it.
  const problems = [
    ...ofKind('struct').flatMap((edit) => judge.struct(edit)),
    ...ofKind('variable').flatMap((edit) => judge.variable(edit)),
    ...files.flatMap((file) => {
      const registered = registeredIn(file);
      return file.edits.flatMap((edit) => {
        const kind = edit.after.kind === 'function' && runsOnce(edit, file.path, registered);
        return kind ? judge.function(edit, kind) : [];
      });
    }),
    ...assembly.flatMap((sides) => judge.assembly(sides)),
  ];
  // The branches of an `#if` may repeat a definition.
  return problems.filter(
    ({ message }, at) => !message.includes('`') || message !== problems[at - 1]?.message,
  );
}

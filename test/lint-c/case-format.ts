import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { added, fileDiff, hunk } from './lint.ts';

const SLOTS = ['pre_patch', 'post_patch', 'pre_unpatch', 'post_unpatch'];

function readVersion(text: string) {
  const [, ...rest] = text.split(/^(top|new|init|exit|patch|object|p\w+patch):\s/m);
  const parts: Record<string, string> = {};
  for (let index = 0; index < rest.length; index += 2) parts[rest[index]] = rest[index + 1];
  return { parts, slots: SLOTS.filter((slot) => slot in parts) };
}

/** Each case starts with `== verdict: title`, and `--` parts its versions. */
export function readCases(name: string) {
  const text = readFileSync(new URL(`../fixtures/lint-c/${name}.txt`, import.meta.url), 'utf8');
  return text
    .split(/^== /m)
    .slice(1)
    .map((block) => {
      const [verdict, title] = block.split('\n', 1)[0].split(/: (.*)/);
      return { verdict, title, versions: block.split(/^--$/m).map(readVersion) };
    });
}

type Case = ReturnType<typeof readVersion>;

const callbacks = ({ parts, slots }: Case) =>
  slots
    .map(
      (slot) =>
        `static ${slot === 'pre_patch' ? 'int' : 'void'} on_${slot}(struct klp_object *obj)\n{\n\t${parts[slot]}}\n`,
    )
    .join('');

export const asModule = (item: Case) => `static struct klp_patch patch;
${item.parts.top ?? ''}
${callbacks(item)}
static int show(struct seq_file *m, void *v) { ${item.parts.new ?? 'return 0;'} }
static struct klp_func funcs[] = { { .old_name = "cmdline_proc_show", .new_func = show }, { } };
static struct klp_object objs[] = {
	{ ${item.parts.object ?? ''} .funcs = funcs, .callbacks = { ${item.slots.map((slot) => `.${slot} = on_${slot},`).join(' ')} } }, { }
};
static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs, ${item.parts.patch ?? ''} };
static int __init fix_init(void) { ${item.parts.init ?? 'return klp_enable_patch(&patch);'} }
module_init(fix_init);
${item.parts.exit?.trim() === 'none' ? '' : `static void __exit fix_exit(void) { ${item.parts.exit ?? ''} }\nmodule_exit(fix_exit);`}
`;

export function asDiff(item: Case) {
  const macros = item.slots.map((slot) => `KPATCH_${slot.toUpperCase()}_CALLBACK(on_${slot});`);
  const replacement = item.parts.new
    ? `int show(struct seq_file *m, void *v)\n{\n\t${item.parts.new}}\n`
    : '';
  const code = `#include "kpatch-macros.h"\n${item.parts.top ?? ''}\n${replacement}${callbacks(item)}${macros.join('\n')}`;
  return fileDiff(
    'kernel/sys.c',
    hunk(90, ` \treturn 0;\n }\n \n${added(code)}`, 'int other(void)'),
  );
}

export const fitsInDiff = ({ parts }: Case) =>
  ['init', 'exit', 'patch', 'object'].every((part) => !(part in parts));

/** A verdict is `quiet`, `clean`, `warning`, `suspected`, or the rules that give errors. */
export function expectVerdict(verdict: string, all) {
  const errors = all.filter(({ severity }) => severity === 'error');
  const shown = all
    .map(({ severity, rule, message }) => `${severity} ${rule}: ${message}`)
    .join('\n');
  if (verdict === 'quiet') expect(all, shown).toEqual([]);
  else if (['clean', 'warning', 'suspected'].includes(verdict)) {
    if (verdict === 'suspected') expect(all.map(({ rule }) => rule)).toContain('suspected-fault');
    expect(errors, shown).toEqual([]);
    if (verdict === 'warning') expect(all).not.toEqual([]);
  } else
    expect([...new Set<string>(errors.map(({ rule }) => rule))].sort().join(' '), shown).toBe(
      verdict,
    );
}

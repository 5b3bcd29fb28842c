import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { added, fileDiff, hunk, lint } from './lint.ts';

const SLOTS = ['pre_patch', 'post_patch', 'pre_unpatch', 'post_unpatch'];

function readCases(name: string) {
  const text = readFileSync(new URL(`../fixtures/lint-c/${name}.txt`, import.meta.url), 'utf8');
  return text
    .split(/^== /m)
    .slice(1)
    .map((block) => {
      const [heading, ...rest] = block.split(/^(top|new|init|exit|p\w+patch):\s/m);
      const [verdict, title] = heading.trim().split(/: (.*)/);
      const parts: Record<string, string> = {};
      for (let index = 0; index < rest.length; index += 2) parts[rest[index]] = rest[index + 1];
      return { verdict, title, parts, slots: SLOTS.filter((slot) => slot in parts) };
    });
}

type Case = ReturnType<typeof readCases>[number];

const callbacks = ({ parts, slots }: Case) =>
  slots
    .map(
      (slot) =>
        `static ${slot === 'pre_patch' ? 'int' : 'void'} on_${slot}(struct klp_object *obj)\n{\n\t${parts[slot]}}\n`,
    )
    .join('');

const asModule = (item: Case) => `static struct klp_patch patch;
${item.parts.top ?? ''}
${callbacks(item)}
static int show(struct seq_file *m, void *v) { ${item.parts.new ?? 'return 0;'} }
static struct klp_func funcs[] = { { .old_name = "cmdline_proc_show", .new_func = show }, { } };
static struct klp_object objs[] = {
	{ .funcs = funcs, .callbacks = { ${item.slots.map((slot) => `.${slot} = on_${slot},`).join(' ')} } }, { }
};
static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs };
static int __init fix_init(void) { ${item.parts.init ?? 'return klp_enable_patch(&patch);'} }
static void __exit fix_exit(void) { ${item.parts.exit ?? ''} }
module_init(fix_init);
module_exit(fix_exit);
`;

function asDiff(item: Case) {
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

describe.each(['resources', 'control', 'globals', 'habits', 'mixed', 'kernel'])('%s', (name) => {
  for (const item of readCases(name)) {
    const forms = [{ 'fix.c': asModule(item) }] as Record<string, string>[];
    if (!item.parts.init && !item.parts.exit) forms.push({ 'fix.patch': asDiff(item) });
    for (const files of forms)
      test(`${item.title} (${Object.keys(files)[0]})`, async () => {
        const { all, errors, patches } = await lint(files);
        const shown = all
          .map(({ severity, rule, message }) => `${severity} ${rule}: ${message}`)
          .join('\n');
        expect(patches).toHaveLength(1);
        if (item.verdict === 'quiet') expect(all, shown).toEqual([]);
        else if (['clean', 'warning', 'suspected'].includes(item.verdict)) {
          if (item.verdict === 'suspected')
            expect(all.map(({ rule }) => rule)).toContain('suspected-fault');
          expect(errors, shown).toEqual([]);
          if (item.verdict === 'warning') expect(all).not.toEqual([]);
        } else
          expect([...new Set(errors.map(({ rule }) => rule))].sort().join(' '), shown).toBe(
            item.verdict,
          );
      });
  }
});

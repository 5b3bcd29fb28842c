// A cumulative C livepatch as distributions ship them: many folders, each with copies of kernel
// types and functions, `#error` for the options that its kernel lacks, and little state of its own.

const range = (length: number) => Array.from({ length }, (_, index) => index);

const structure = (fix: number, index: number) => `struct dev${fix}_part${index} {
\tspinlock_t lock;
\tstruct work_struct work;
${range(16)
  .map((field) => `\tunsigned int field${field};`)
  .join('\n')}
#ifdef CONFIG_FIX${fix}_STATS${index % 3}
\tu64 stats[4];
#else
#error "not the branch that this kernel takes"
#endif
#ifdef CONFIG_FIX${fix}_DEBUG
#error "not the branch that this kernel takes"
#endif
};`;

const check = (
  fix: number,
  index: number,
  field: number,
) => `\tif (part->field${field} & limits[${field % 4}]) {
\t\terr = dev${fix}_check${field}(part, ${index});
\t\tif (err < 0)
\t\t\tgoto out;
\t\ttotal += err;
\t}`;

const helper = (
  fix: number,
  index: number,
) => `static int dev${fix}_step${index}(struct dev${fix}_part${index} *part)
{
\tint err = 0, total = 0;

\tspin_lock(&part->lock);
${range(6)
  .map((field) => check(fix, index, field))
  .join('\n')}
#if IS_ENABLED(CONFIG_FIX${fix}_EXTRA) && !defined(CONFIG_FIX${fix}_SMALL)
\tpart->field0 = total;
#endif
\tschedule_work(&part->work);
out:
\tspin_unlock(&part->lock);
\treturn err;
}`;

const PARTS = 10;

const fixSource = (fix: number) => `#include "../fixes.h"

static const unsigned int limits[] = { 1, 2, 4, 8 };

${range(PARTS)
  .flatMap((index) => [structure(fix, index), helper(fix, index)])
  .join('\n\n')}

int klpp_dev${fix}_probe(void *parts[])
{
\tint err;

${range(PARTS)
  .map((index) => `\terr = dev${fix}_step${index}(parts[${index}]);\n\tif (err)\n\t\treturn err;`)
  .join('\n')}
\treturn 0;
}
`;

/** With 50 fixes it has about 42,000 lines. It is clean, unless `leaks` drops its one release. */
export function largeCPatch(fixes = 50, leaks = false): Record<string, string> {
  const each = (line: (fix: number) => string) => range(fixes).map(line).join('\n');
  return {
    ...Object.fromEntries(range(fixes).map((fix) => [`fix${fix}/fix${fix}.c`, fixSource(fix)])),
    'fixes.h': `${each((fix) => `int klpp_dev${fix}_probe(void *parts[]);`)}\n`,
    'main.c': `#include "fixes.h"

static void *table;

static struct klp_object objs[] = {
${each((fix) => `\t{ .name = "dev${fix}", .funcs = (struct klp_func[]){ { .old_name = "dev${fix}_probe", .new_func = klpp_dev${fix}_probe }, { } } },`)}
\t{ }
};
static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs, .replace = true };

static int __init start(void)
{
\tint err;

\ttable = kzalloc(64, GFP_KERNEL);
\tif (!table)
\t\treturn -ENOMEM;
\terr = klp_enable_patch(&patch);
\tif (err)
\t\tkfree(table);
\treturn err;
}

static void __exit stop(void)
{
${leaks ? '' : '\tkfree(table);'}
}

module_init(start);
module_exit(stop);
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
`,
  };
}

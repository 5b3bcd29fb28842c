// Finding what is not exported, and what belongs to a module that may come later. A livepatch
// relocation would need a step after the link, which plain kbuild has no place for.

import type { Context, Lookup } from '../lower/context.ts';
import { stringLiteral } from '../output/code.ts';
import type { Line } from '../output/statements.ts';

const FINDER = `
struct symbol_search {
	const char *object;
	const char *name;
	unsigned long position;
	unsigned long count;
	unsigned long address;
};

static int match_symbol(void *data, const char *name, unsigned long address)
{
	struct symbol_search *search = data;

	if (strcmp(name, search->name))
		return 0;
	search->address = address;
	return ++search->count == search->position;
}

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 4, 0)
static int match_in_object(void *data, const char *name, struct module *mod, unsigned long address)
{
	struct symbol_search *search = data;

	if (mod && strcmp(mod->name, search->object))
		return 0;
	return match_symbol(data, name, address);
}
#endif

/* The calls must be direct: under IBT these functions cannot be reached through a pointer. */
DEFINE_STATIC_CALL_NULL(kallsyms_on_each_symbol, kallsyms_on_each_symbol);
DEFINE_STATIC_CALL_NULL(module_kallsyms_on_each_symbol, module_kallsyms_on_each_symbol);

/* By the livepatch core's rule: position 0 asks for a name that only one symbol has. */
static void *find_symbol(const char *object, const char *name, unsigned long position)
{
	struct symbol_search search = { .object = object, .name = name, .position = position };
	struct kprobe probe = { .flags = KPROBE_FLAG_DISABLED };

	/* The functions that walk the symbols are not exported, but a kprobe finds them. */
	probe.symbol_name = object ? "module_kallsyms_on_each_symbol" : "kallsyms_on_each_symbol";
	if (register_kprobe(&probe))
		return NULL;
	unregister_kprobe(&probe);
	if (object)
		static_call_update(module_kallsyms_on_each_symbol, (void *)probe.addr);
	else
		static_call_update(kallsyms_on_each_symbol, (void *)probe.addr);

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 4, 0)
	if (object)
		static_call(module_kallsyms_on_each_symbol)(match_in_object, &search);
	else
		static_call(kallsyms_on_each_symbol)(match_in_object, &search);
#else
	if (object)
		static_call(module_kallsyms_on_each_symbol)(object, match_symbol, &search);
	else
		static_call(kallsyms_on_each_symbol)(match_symbol, &search);
#endif
	return search.count == (position ?: 1) ? (void *)search.address : NULL;
}`;
const FINDER_NAMES = [
  'match_symbol',
  'match_in_object',

  'find_symbol',
];
const HEADERS = [
  'linux/kallsyms.h',
  'linux/kprobes.h',
  'linux/static_call.h',
  'linux/string.h',
  'linux/version.h',
];

/** The finder's names are given out first, so that the author's make way for them. */
export function reserveFinder({ file }: Context): void {
  for (const name of FINDER_NAMES) file.names.reserve(name);
  file.tags.reserve('symbol_search');
  for (const start of ['', 'module_']) file.staticCalls.reserve(`${start}kallsyms_on_each_symbol`);
}

function stepsFor(cx: Context, { object, name, sympos, keep, node }: Lookup): Line[] {
  const where = object === 'vmlinux' ? 'NULL' : stringLiteral(object).text;
  const at = cx.program.sources.locate(node);
  return [
    `\taddress = find_symbol(${where}, ${stringLiteral(name).text}, ${sympos});`,
    '\tif (!address)',
    `\t\treturn ${stringLiteral(name).text};`,
    `\t${keep('address')};`,
  ].map((text) => ({ text, at }));
}

/** Defines a function that finds an object's symbols, and returns its name. Undefined if there are none. */
export function defineLinker(cx: Context, object: string): string | undefined {
  const lookups = cx.pass.lookups.filter((each) => each.object === object);
  if (lookups.length === 0) return undefined;
  cx.pass.once(FINDER, () => {
    for (const header of HEADERS) cx.file.include(header);
    cx.file.define({
      section: 'code',
      name: 'find_symbol',
      lines: FINDER.trim()
        .split('\n')
        .map((text) => ({ text, at: cx.program.sources.locate(lookups[0]!.node) })),
    });
  });
  const define = (name: string): void =>
    cx.file.define({
      section: 'code',
      name,
      comments: ['Returns the name of a symbol that is missing or ambiguous, or NULL.'],
      lines: [
        ...[`static const char *${name}(void)`, '{', '\tvoid *address;', ''].map((text) => ({
          text,
        })),
        ...lookups.flatMap((each) => stepsFor(cx, each)),
        ...['\treturn NULL;', '}'].map((text) => ({ text })),
      ],
    });
  return cx.pass.named(
    cx.global('linker', object),
    () => cx.file.names.claim(`link_${object}`),
    define,
  );
}

/** The first lines of a function that cannot go on without an object's symbols. */
export const requireLinks = (linker: string, object: string): string[] => [
  `\tconst char *missing = ${linker}();`,
  '',
  '\tif (missing) {',
  `\t\tpr_err("cannot find the symbol %s in ${object}\\n", missing);`,
  '\t\treturn -ENOENT;',
  '\t}',
];

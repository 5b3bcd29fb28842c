// SPDX-License-Identifier: GPL-2.0
/*
 * Hooks a module as it loads: after its relocations, the livepatch ones too, and before its init.
 * The file is loaded as it is, so its signature and its symbol versions still hold.
 */
#include "watch.h"

#define MAX_PLANS 16
#define MAX_MARKS 8192

/* Something that the host found in the module's file. */
struct mark {
	enum { MARK_SECTION, MARK_DATA, MARK_GLOBAL, MARK_STORE } kind;
	unsigned int symbol, size;
	int offset;
};

static struct plan {
	char name[MODULE_NAME_LEN];
	unsigned int first_site, end_site, first_mark, end_mark;
} plans[MAX_PLANS];

static struct mark marks[MAX_MARKS];
static unsigned int plan_count, site_count, mark_count, loaded;
static char doomed[MODULE_NAME_LEN];

static int plan_site(struct plan *plan, const char *line)
{
	struct site *site = &sites[site_count];
	int always;

	if (site_count == MAX_SITES)
		return -ENOSPC;
	if (sscanf(line, "site %u %d %hhu %hhu %hhu %hhu %d %ld", &site->symbol, &site->offset,
		   &site->role, &site->first, &site->second, &site->flags_argument, &always,
		   &site->failure) != 8)
		return -EINVAL;
	site->always_reported = always;
	plan->end_site = ++site_count;
	return 0;
}

static int plan_mark(struct plan *plan, const char *line)
{
	struct mark *mark = &marks[mark_count];

	if (mark_count == MAX_MARKS)
		return -ENOSPC;
	if (sscanf(line, "mark %u %u %d %u", &mark->kind, &mark->symbol, &mark->offset,
		   &mark->size) != 4)
		return -EINVAL;
	plan->end_mark = ++mark_count;
	return 0;
}

int modules_plan(const char *line)
{
	struct plan *plan = &plans[plan_count];

	if (!strncmp(line, "plan ", 5)) {
		if (plan_count == MAX_PLANS)
			return -ENOSPC;
		strscpy(plan->name, line + 5, sizeof(plan->name));
		plan->first_site = plan->end_site = site_count;
		plan->first_mark = plan->end_mark = mark_count;
		plan_count++;
		return 0;
	}
	if (!strncmp(line, "doom ", 5)) {
		strscpy(doomed, line + 5, sizeof(doomed));
		return 0;
	}
	if (plan_count && !strncmp(line, "site ", 5))
		return plan_site(plan - 1, line);
	if (plan_count && !strncmp(line, "mark ", 5))
		return plan_mark(plan - 1, line);
	return -ENOIOCTLCMD;
}

/* Until its init has run, a module has its file's whole symbol table, in the file's order. */
static unsigned long symbol_address(struct module *module, unsigned int index)
{
	struct mod_kallsyms *table = rcu_dereference_raw(module->kallsyms);

	return index < table->num_symtab ? table->symtab[index].st_value : 0;
}

static void hook(struct module *module, struct plan *plan)
{
	unsigned long address;
	struct mark *mark;
	struct site *site;

	for (mark = marks + plan->first_mark; mark < marks + plan->end_mark; mark++) {
		address = symbol_address(module, mark->symbol) + mark->offset;
		if (mark->kind == MARK_SECTION)
			emit("section %s %x %lx", module->name, mark->symbol, address);
		else if (mark->kind == MARK_DATA)
			globals_follow(module, address, mark->size);
		else
			globals_watch(address, mark->size, mark->kind == MARK_STORE);
	}
	for (site = sites + plan->first_site; site < sites + plan->end_site; site++) {
		address = symbol_address(module, site->symbol) + site->offset;
		if (!within_module(address, module) || !site_hook(site, address))
			emit("unhooked %lx", site - sites);
	}
	globals_notice(false);
	loaded++;
}

static void unhook(struct module *module)
{
	globals_notice(true);
	deferred_unload(module);
	threads_unload(module);
	globals_unload(module);
	callbacks_forget(module);
	if (!--loaded)
		memory_drain();
}

static int failing_init(void)
{
	return -ENOMEM;
}

static int module_event(struct notifier_block *block, unsigned long state, void *data)
{
	struct module *module = data;
	struct plan *plan = plans;

	while (plan < plans + plan_count && strcmp(plan->name, module->name))
		plan++;
	if (plan < plans + plan_count) {
		if (state == MODULE_STATE_COMING)
			hook(module, plan);
		else if (state == MODULE_STATE_LIVE)
			globals_notice(true);
		else
			unhook(module);
	}
	if (state == MODULE_STATE_GOING)
		globals_forget(module);
	if (state == MODULE_STATE_COMING && !strcmp(doomed, module->name)) {
		module->init = failing_init;
		doomed[0] = 0;
	}
	emit("module %lx %s %lx", task_id(), module->name, state);
	return NOTIFY_DONE;
}

/* Last of the chain, when the kernel has done its own rewriting of the module's code. */
static struct notifier_block notifier = { .notifier_call = module_event, .priority = INT_MIN };

void modules_start(void)
{
	register_module_notifier(&notifier);
}

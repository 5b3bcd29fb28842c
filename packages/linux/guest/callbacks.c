// SPDX-License-Identifier: GPL-2.0
/* Reads the patch that a module enables, and brackets its callbacks. */
#include <linux/completion.h>
#include <linux/workqueue.h>
#include "watch.h"

#define MAX_OBJECTS 512

/* In the order of CALLBACKS in src/watch/scene.ts. */
enum callback { PRE_PATCH, POST_PATCH, PRE_UNPATCH, POST_UNPATCH };

static struct wrapped {
	struct klp_patch *patch;
	struct module *module;
	struct klp_object *object;
	struct klp_callbacks own;
} wrapped[MAX_OBJECTS];

/* The livepatch mutex lets one callback run at a time. */
struct task_struct *callback_task;

static int pause_after = -1;
static DECLARE_COMPLETION(unpaused);

static struct wrapped *slot_of(struct klp_object *object)
{
	struct wrapped *slot;

	for (slot = wrapped; slot < wrapped + MAX_OBJECTS; slot++)
		if (slot->object == object)
			return slot;
	return NULL;
}

static int run(struct klp_object *object, enum callback which)
{
	struct wrapped *slot = slot_of(object);
	void *const functions[] = {
		slot->own.pre_patch, slot->own.post_patch,
		slot->own.pre_unpatch, slot->own.post_unpatch,
	};
	int (*function)(struct klp_object *object) = functions[which];
	unsigned int depth = atomic_depth();
	int result;

	globals_refresh();
	globals_notice(false);
	emit("callback %lx %s %x %px %s", task_id(), slot->module->name, which, function,
	     object->name ?: "vmlinux");
	callback_task = current;
	result = function(object);
	callback_task = NULL;
	globals_notice(true);
	emit("done %lx %x %x", task_id(), which == PRE_PATCH ? result : 0, atomic_depth() != depth);
	if (pause_after == which && !atomic_depth()) {
		emit("paused");
		wait_for_completion(&unpaused);
	}
	return result;
}

static int pre_patch(struct klp_object *object)
{
	return run(object, PRE_PATCH);
}

static void post_patch(struct klp_object *object)
{
	run(object, POST_PATCH);
}

static void pre_unpatch(struct klp_object *object)
{
	run(object, PRE_UNPATCH);
}

static void post_unpatch(struct klp_object *object)
{
	run(object, POST_UNPATCH);
}

static void wrap(struct klp_patch *patch, struct klp_object *object)
{
	struct klp_callbacks *callbacks = &object->callbacks;
	struct wrapped *slot = slot_of(NULL);

	if (!slot) {
		emit("overflow objects");
		return;
	}
	*slot = (struct wrapped){ patch, patch->mod, object, *callbacks };
	callbacks->pre_patch = callbacks->pre_patch ? pre_patch : NULL;
	callbacks->post_patch = callbacks->post_patch ? post_patch : NULL;
	callbacks->pre_unpatch = callbacks->pre_unpatch ? pre_unpatch : NULL;
	callbacks->post_unpatch = callbacks->post_unpatch ? post_unpatch : NULL;
}

void callbacks_wrap(struct klp_patch *patch)
{
	struct klp_object *object;
	struct klp_func *function;

	if (!patch || !patch->mod || !patch->objs)
		return;
	emit("patch %s %x", patch->mod->name, patch->replace);
	klp_for_each_object_static(patch, object) {
		emit("object %s %s", patch->mod->name, object->name ?: "vmlinux");
		if (!object->funcs)
			continue;
		klp_for_each_func_static(object, function)
			emit("function %s %px %s %s", patch->mod->name, function->new_func,
			     object->name ?: "vmlinux", function->old_name);
		if (!slot_of(object))
			wrap(patch, object);
	}
	globals_refresh();
}

/* A patch's sysfs folder and its hold on its module go from a work item, after the transition. */
void callbacks_settle(void)
{
	struct wrapped *slot;

	for (slot = wrapped; slot < wrapped + MAX_OBJECTS; slot++)
		if (slot->object && slot->patch->free_work.func && slot->module->state == MODULE_STATE_LIVE)
			flush_work(&slot->patch->free_work);
}

void callbacks_forget(struct module *module)
{
	struct wrapped *slot;

	for (slot = wrapped; slot < wrapped + MAX_OBJECTS; slot++)
		if (slot->module == module)
			*slot = (struct wrapped){ };
}

int callbacks_control(const char *line)
{
	if (sscanf(line, "pause %d", &pause_after) == 1)
		return 0;
	if (strcmp(line, "continue"))
		return -ENOIOCTLCMD;
	complete(&unpaused);
	return 0;
}

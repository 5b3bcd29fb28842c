// SPDX-License-Identifier: GPL-2.0
/*
 * Adds a line to /proc/execdomains, an obsolete file of constant text, that
 * counts the modules loaded since the patch was enabled.
 *
 * Linux calls an object's callbacks in one of these orders:
 *
 *	pre_patch fails, and nothing else runs
 *	pre_patch (post_patch pre_unpatch)* post_unpatch
 *	pre_patch (post_patch pre_unpatch)* post_patch, then atomic replace
 *
 * So post_unpatch undoes pre_patch, and pre_unpatch undoes post_patch.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/atomic.h>
#include <linux/livepatch.h>
#include <linux/module.h>
#include <linux/notifier.h>
#include <linux/seq_file.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

#define REPORT_DELAY (60 * HZ)

struct load_stats {
	atomic_t modules;
};

/* Valid from pre_patch to post_unpatch, which is whenever patched code can run. */
static struct load_stats *stats;

static int count_module(struct notifier_block *nb, unsigned long state, void *data)
{
	if (state == MODULE_STATE_LIVE && data != THIS_MODULE)
		atomic_inc(&stats->modules);
	return NOTIFY_DONE;
}

static struct notifier_block module_notifier = {
	.notifier_call = count_module,
};

static void report_stats(struct work_struct *work)
{
	pr_info("%d modules loaded so far\n", atomic_read(&stats->modules));
}

static DECLARE_DELAYED_WORK(report_work, report_stats);

static int patched_execdomains_proc_show(struct seq_file *m, void *v)
{
	seq_printf(m, "0-0\t%-16s\t[kernel]\n", "Linux");
	seq_printf(m, "%s: %d modules loaded\n", KBUILD_MODNAME,
		   atomic_read(&stats->modules));
	return 0;
}

/* No other callback follows a failure, so each error path unwinds what was taken. */
static int pre_patch(struct klp_object *obj)
{
	int err;

	stats = kzalloc(sizeof(*stats), GFP_KERNEL);
	if (!stats)
		return -ENOMEM;

	err = register_module_notifier(&module_notifier);
	if (err)
		goto free_stats;

	pr_info("pre-patch\n");
	return 0;

free_stats:
	kfree(stats);
	stats = NULL;
	return err;
}

/* Skipped when an enable is reversed, and run again when a disable is. */
static void post_patch(struct klp_object *obj)
{
	schedule_delayed_work(&report_work, REPORT_DELAY);
	pr_info("post-patch\n");
}

/* Undoes post_patch. Patched code is still running. */
static void pre_unpatch(struct klp_object *obj)
{
	cancel_delayed_work_sync(&report_work);
	pr_info("pre-unpatch\n");
}

/* Undoes pre_patch, in reverse order. No task runs patched code any more. */
static void post_unpatch(struct klp_object *obj)
{
	unregister_module_notifier(&module_notifier);
	kfree(stats);
	stats = NULL;
	pr_info("post-unpatch\n");
}

static struct klp_func funcs[] = {
	{
		.old_name = "execdomains_proc_show",
		.new_func = patched_execdomains_proc_show,
	},
	{ }
};

static struct klp_object objs[] = {
	{
		/* An object with no name is vmlinux. */
		.funcs = funcs,
		.callbacks = {
			.pre_patch = pre_patch,
			.post_patch = post_patch,
			.pre_unpatch = pre_unpatch,
			.post_unpatch = post_unpatch,
		},
	},
	{ }
};

static struct klp_patch patch = {
	.mod = THIS_MODULE,
	.objs = objs,
};

static int __init patch_init(void)
{
	return klp_enable_patch(&patch);
}

/* Without an exit function the module could never be removed. */
static void __exit patch_exit(void)
{
}

module_init(patch_init);
module_exit(patch_exit);
MODULE_DESCRIPTION("Livepatch with paired callbacks");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");

// SPDX-License-Identifier: GPL-2.0
/* /proc/klpkit, which takes one order a write. */
#include <linux/delay.h>
#include <linux/kprobes.h>
#include <linux/proc_fs.h>
#include <linux/uaccess.h>
#include <linux/workqueue.h>
#include "watch.h"

#define SETTLE_ROUNDS 2

unsigned long (*address_of)(const char *name);
static struct delayed_work *transition_work;
static struct klp_patch **transition_patch;

/* Does now what the kernel would do within a second. -EINPROGRESS if a transition goes on. */
static int settle(void)
{
	int round;

	for (round = 0; round < SETTLE_ROUNDS; round++) {
		usleep_range(200, 400);
		flush_delayed_work(transition_work);
		callbacks_settle();
		deferred_settle();
	}
	threads_settle();
	globals_notice(false);
	shadows_check();
	calls_next_command();
	return READ_ONCE(*transition_patch) ? -EINPROGRESS : 0;
}

static int access_word(unsigned long address, int *value, bool write)
{
	long (*store)(void *to, const void *from, size_t size);

	if (!write)
		return copy_from_kernel_nofault(value, (void *)address, sizeof(*value));
	store = (void *)address_of("copy_to_kernel_nofault");
	return store((void *)address, value, sizeof(*value));
}

static int obey(const char *line)
{
	int (*const parts[])(const char *line) = {
		modules_plan, calls_control, callbacks_control,
		deferred_control, memory_control, stall_control,
	};
	unsigned long address;
	char name[KSYM_NAME_LEN];
	int i, value, error;

	if (!strncmp(line, "say ", 4)) {
		emit("%s", line + 4);
		return 0;
	}
	if (!strcmp(line, "settle"))
		return settle();
	if (!strcmp(line, "afresh")) {
		calls_next_life();
		globals_next_life();
		return 0;
	}
	if (sscanf(line, "lookup %127s", name) == 1) {
		emit("value %lx", address_of(name));
		return 0;
	}
	if (sscanf(line, "peek %lx", &address) == 1) {
		error = access_word(address, &value, false);
		if (!error)
			emit("value %x", value);
		return error;
	}
	if (sscanf(line, "poke %lx %d", &address, &value) == 2) {
		error = access_word(address, &value, true);
		globals_notice(false);
		return error;
	}
	for (i = 0; i < ARRAY_SIZE(parts); i++) {
		error = parts[i](line);
		if (error != -ENOIOCTLCMD)
			return error;
	}
	return -EINVAL;
}

static ssize_t control_write(struct file *file, const char __user *text, size_t size, loff_t *at)
{
	char line[512];

	if (size >= sizeof(line) || copy_from_user(line, text, size))
		return -EINVAL;
	line[size] = 0;
	return obey(line) ?: size;
}

static const struct proc_ops control_ops = { .proc_write = control_write };

static int __init watch_init(void)
{
	static struct kprobe probe = { .symbol_name = "kallsyms_lookup_name" };
	int error = register_kprobe(&probe);

	if (error)
		return error;
	address_of = (void *)probe.addr;
	unregister_kprobe(&probe);

	transition_work = (void *)address_of("klp_transition_work");
	transition_patch = (void *)address_of("klp_transition_patch");
	if (!transition_work || !transition_patch)
		return -ENOENT;
	if (!proc_create("klpkit", 0200, NULL, &control_ops))
		return -ENOMEM;
	port_start();
	globals_start();
	memory_start();
	calls_start();
	modules_start();
	return 0;
}

module_init(watch_init);
MODULE_DESCRIPTION("Watches livepatches for klpkit");
MODULE_LICENSE("GPL");

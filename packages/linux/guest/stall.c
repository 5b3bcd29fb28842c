// SPDX-License-Identifier: GPL-2.0
/*
 * Threads that hold up any transition, in either direction: the livepatch core never switches a
 * task whose stack it cannot trust, and no signal wakes these.
 */
#include <linux/completion.h>
#include <linux/fs.h>
#include <linux/kthread.h>
#include "watch.h"

#define MAX_STALLERS 8

static struct staller {
	char name[TASK_COMM_LEN];
	struct completion go, done;
	const char *path;	/* the file to read next, or NULL to end */
	int result;
} stallers[MAX_STALLERS];

int stall_serve_unreliably(void *staller);
int stall_serve(struct staller *staller);

static int read_file(const char *path)
{
	struct file *file = filp_open(path, O_RDONLY, 0);
	char text[128];
	loff_t at = 0;
	ssize_t size;

	if (IS_ERR(file))
		return PTR_ERR(file);
	do
		size = kernel_read(file, text, sizeof(text), &at);
	while (size > 0);
	filp_close(file, NULL);
	return size;
}

static bool is_stack_reliable(void)
{
	int (*save)(struct task_struct *task, unsigned long *entries, unsigned int size) =
		(void *)address_of("stack_trace_save_tsk_reliable");
	unsigned long entries[16];

	return save(current, entries, ARRAY_SIZE(entries)) >= 0;
}

int stall_serve(struct staller *staller)
{
	staller->result = is_stack_reliable() ? -EOPNOTSUPP : 0;
	for (;;) {
		complete(&staller->done);
		/* In steps, to keep the hung task detector quiet. */
		while (!wait_for_completion_timeout(&staller->go, 30 * HZ))
			;
		if (!staller->path)
			return 0;
		staller->result = read_file(staller->path);
	}
}

static int staller_main(void *data)
{
	struct staller *staller = data;

	stall_serve_unreliably(staller);
	complete(&staller->done);
	return 0;
}

static struct staller *named(const char *name)
{
	struct staller *staller;

	for (staller = stallers; staller < stallers + MAX_STALLERS; staller++)
		if (!strcmp(staller->name, name))
			return staller;
	return NULL;
}

static int start(const char *name)
{
	struct staller *staller = named("");
	struct task_struct *task;

	if (named(name))
		return 0;
	if (!staller)
		return -ENOSPC;
	init_completion(&staller->go);
	init_completion(&staller->done);
	task = kthread_run(staller_main, staller, "%s", name);
	if (IS_ERR(task))
		return PTR_ERR(task);
	strscpy(staller->name, name, sizeof(staller->name));
	wait_for_completion(&staller->done);
	return staller->result;
}

static int order(const char *name, const char *path)
{
	struct staller *staller = named(name);

	if (!staller)
		return -ESRCH;
	staller->path = path;
	staller->result = 0;
	complete(&staller->go);
	wait_for_completion(&staller->done);
	if (!path)
		staller->name[0] = 0;
	return staller->result;
}

int stall_control(const char *line)
{
	char name[TASK_COMM_LEN], path[128];

	if (sscanf(line, "stall %15s", name) == 1)
		return start(name);
	if (sscanf(line, "resume %15s", name) == 1)
		return order(name, NULL);
	if (sscanf(line, "read %15s %127s", name, path) == 2)
		return order(name, path);
	return -ENOIOCTLCMD;
}

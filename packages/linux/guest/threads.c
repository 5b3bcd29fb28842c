// SPDX-License-Identifier: GPL-2.0
/* Follows the patch's kernel threads. A reference to each makes it safe to ask after one that ended. */
#include <linux/sched/task.h>
#include "watch.h"

#define MAX_THREADS 256

static struct thread {
	struct task_struct *task;
	unsigned long function;
	struct site *site;
} threads[MAX_THREADS];
static unsigned int thread_count;

#define for_each_started(thread) for (thread = threads; thread < threads + thread_count; thread++)

void thread_started(struct call *call)
{
	struct task_struct *task = (struct task_struct *)call->result;

	if (IS_ERR(task))
		return;
	if (thread_count == MAX_THREADS)
		emit("overflow threads");
	else
		threads[thread_count++] = (struct thread){ get_task_struct(task), call->args[0], call->site };
}

/* Whether it would be freed by now, but for the watcher. */
bool thread_has_gone(unsigned long task)
{
	struct thread *thread;

	for_each_started(thread)
		if ((unsigned long)thread->task == task)
			return thread->task->exit_state && refcount_read(&thread->task->usage) == 1;
	return false;
}

void threads_unload(struct module *module)
{
	struct thread *thread;

	for_each_started(thread) {
		if (!within_module(thread->function, module))
			continue;
		/* One that is runnable may be on its way out, after complete_and_exit() or the like. */
		if (task_is_running(thread->task))
			schedule_timeout_uninterruptible(2);
		if (!(thread->task->flags & PF_EXITING))
			emit("left %lx %lx", thread->site - sites, thread->function);
		thread->function = 0;
	}
}

/* A task's own reference goes after a grace period. */
void threads_settle(void)
{
	struct thread *thread;

	for_each_started(thread)
		if (thread->function && thread->task->exit_state && refcount_read(&thread->task->usage) > 1)
			rcu_barrier();
}

/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The watcher tells the host what a patch does, and the host judges it. The guest has one CPU,
 * so turning interrupts off is all the locking that the watcher's tables need.
 */
#ifndef KLPKIT_WATCH_H
#define KLPKIT_WATCH_H

#define MAX_SITES 8192
#define STUB_SIZE 16

#ifndef __ASSEMBLY__
#include <linux/livepatch.h>
#include <linux/module.h>
#include <linux/sched.h>

#define ARGUMENTS 6
#define NO_ARGUMENT 0xff
#define ANY_ARGUMENT 0xfe

/* What the watcher does at a site besides reporting it. In the order of ROLES in src/watch/roles.ts. */
enum role {
	ROLE_PLAIN,
	ROLE_UNKNOWN,		/* no record says that it is an ordinary C function */
	ROLE_ENTRY,		/* the start of one of the patch's own functions */
	ROLE_ENABLE,
	ROLE_CALLS_BACK,	/* runs code of the patch's before it returns */
	ROLE_ALLOCATE,		/* first: the size. second is 1 if kfree() can stand for its free */
	ROLE_FREE,		/* first: the pointer. second is 1 if kfree() can stand for it */
	ROLE_FREE_LATER,
	ROLE_SHADOW,
	ROLE_SEMAPHORE,
	ROLE_OUTPUT,		/* first: where it stores its result */
	ROLE_NAMED,		/* first: a string that names something */
	ROLE_QUEUE_WORK,	/* first: the item, second: its queue */
	ROLE_QUEUE_DELAYED,
	ROLE_QUEUE_RCU,		/* first: the head, second: its function */
	ROLE_QUEUE_OTHER,
	ROLE_START_TIMER,	/* second: the time, if it is an argument */
	ROLE_START_HRTIMER,
	ROLE_CANCEL,		/* first: the item */
	ROLE_FLUSH,		/* first: the item or its queue */
	ROLE_RCU_BARRIER,
	ROLE_WAIT,
	ROLE_NAP,
	ROLE_START_THREAD,
	ROLE_STOP_THREAD,
};

/* Counts down the calls at some sites. */
struct countdown {
	long left;
	bool always;
};

struct site {
	unsigned int symbol;		/* with the offset, where it is in its module */
	int offset;
	unsigned char role, first, second, flags_argument;
	bool always_reported;
	unsigned long failure;		/* what a failed call returns */
	struct countdown *fail, *interrupt;
	unsigned long target;
	unsigned int hits;		/* in this command */
};

/* One call on its way from the patch to the kernel. */
struct call {
	struct site *site;
	unsigned long args[ARGUMENTS];
	unsigned long result;
	unsigned long detail;		/* what its role adds to the report */
	bool withheld;			/* the kernel is not to see it, or not yet */
};

static inline long task_id(void)
{
	return in_task() ? current->pid : -1;
}

/* Zero where the caller may sleep. */
static inline unsigned int atomic_depth(void)
{
	return preempt_count() + rcu_preempt_depth() + !!irqs_disabled();
}

/* control.c */
extern unsigned long (*address_of)(const char *name);

/* port.c */
__printf(1, 2) void emit(const char *format, ...);
void port_start(void);

/* modules.c */
int modules_plan(const char *line);
void modules_start(void);

/* calls.c */
extern struct site sites[MAX_SITES];
extern bool patch_ran;
bool site_hook(struct site *site, unsigned long address);
unsigned long call_kernel(const struct call *call);
int calls_control(const char *line);
void calls_next_command(void);
void calls_next_life(void);
void calls_start(void);

/* callbacks.c */
extern struct task_struct *callback_task;
void callbacks_wrap(struct klp_patch *patch);
void callbacks_settle(void);
void callbacks_forget(struct module *module);
int callbacks_control(const char *line);

/* memory.c */
void memory_allocated(struct call *call);
unsigned long memory_freed_by(const struct call *call);
void memory_free(struct call *call);
void memory_drain(void);
int memory_control(const char *line);
void memory_start(void);

/* shadows.c */
bool shadow_exists(struct call *call);
void shadow_pad(struct call *call);
void shadows_check(void);

/* deferred.c */
void deferred_queue(struct call *call);
void deferred_cancel(struct call *call, bool under_way);
void deferred_start(unsigned long object);
void deferred_wait(struct call *call);
void deferred_waited(struct call *call);
void deferred_mentioned(struct call *call);
void deferred_entered(unsigned long argument);
void deferred_freed(unsigned long start, size_t size);
void deferred_unload(struct module *module);
void deferred_settle(void);
int deferred_control(const char *line);

/* threads.c */
void thread_started(struct call *call);
bool thread_has_gone(unsigned long task);
void threads_unload(struct module *module);
void threads_settle(void);

/* globals.c */
void globals_watch(unsigned long address, size_t size, bool stored);
void globals_follow(struct module *module, unsigned long start, size_t size);
void globals_refresh(void);
void globals_notice(bool by_patch);
void globals_unload(struct module *module);
void globals_forget(struct module *module);
void globals_next_life(void);
void globals_start(void);

/* stall.c */
int stall_control(const char *line);
#endif
#endif

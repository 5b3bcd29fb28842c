// SPDX-License-Identifier: GPL-2.0
/* Stands between each call of the patch's and the kernel function that it calls. */
#include <linux/ftrace.h>
#include <linux/semaphore.h>
#include <linux/static_call.h>
#include <linux/stringhash.h>
#include <linux/uaccess.h>
#include "watch.h"

/* Of calls that the host keeps no account of, it hears this many from a site in one command. */
#define REPORTED_HITS 8
#define MAX_COUNTDOWNS 64
#define OPCODE_CALL 0xe8
#define OPCODE_JUMP 0xe9

struct site sites[MAX_SITES];
/* Whether code of the patch's has run since the globals were last compared. */
bool patch_ran;

static struct countdown countdowns[MAX_COUNTDOWNS];
static void *(*poke_text)(void *address, const void *bytes, size_t size);
static unsigned long (*traced_location)(unsigned long address);
static struct mutex *text_lock;
static unsigned int sleeps_reported;

/* Both registers that a C function can return in. */
struct result {
	unsigned long low, high;
};

/* No call is known to pass more on the stack than this. */
struct stacked {
	unsigned long words[24];
};

typedef struct result (*kernel_function)(unsigned long, unsigned long, unsigned long,
					 unsigned long, unsigned long, unsigned long,
					 struct stacked);

extern const char site_stubs[];
struct result site_reached(unsigned int index, unsigned long *args, struct stacked *stacked);

static void poke(unsigned long address, const void *bytes, size_t size)
{
	mutex_lock(text_lock);
	poke_text((void *)address, bytes, size);
	mutex_unlock(text_lock);
}

/* `address` is that of a call's or a jump's displacement. */
bool site_hook(struct site *site, unsigned long address)
{
	const u8 *code = (const u8 *)address;
	struct {
		u8 opcode;
		s32 displacement;
	} __packed call = {
		OPCODE_CALL, (long)site_stubs + (site - sites) * STUB_SIZE - (address + 4)
	};
	/* In this order, as a call at the start of a module has no byte before it. */
	bool is_branch = (code[-1] & 0xf0) == 0x80 && code[-2] == 0x0f;

	if (site->role == ROLE_ENTRY) {
		poke(address - 1, &call, sizeof(call));
		return true;
	}
	if (code[-1] != OPCODE_CALL && code[-1] != OPCODE_JUMP && !is_branch)
		return false;
	site->target = address + 4 + *(const s32 *)code;
	/* What ftrace cannot trace may be assembly, with a convention of its own. */
	if (site->role == ROLE_UNKNOWN && !traced_location(site->target))
		return false;
	poke(address, &call.displacement, sizeof(call.displacement));
	return true;
}

static struct result forward(const struct call *call, const struct stacked *stacked)
{
	const unsigned long *args = call->args;

	return ((kernel_function)call->site->target)(args[0], args[1], args[2], args[3], args[4],
						     args[5], *stacked);
}

/* For a call that was withheld. */
unsigned long call_kernel(const struct call *call)
{
	static const struct stacked none;

	return forward(call, &none).low;
}

static bool is_due(struct countdown *countdown)
{
	return countdown && (countdown->always || (countdown->left && !--countdown->left));
}

/* Where it is not known which argument has the flags, one that looks like them will do. */
static bool must_not_fail(const struct call *call)
{
	const u32 wanted = (__force u32)(__GFP_NOFAIL | __GFP_DIRECT_RECLAIM);
	unsigned int known = call->site->flags_argument, i;

	if (known != ANY_ARGUMENT)
		return known != NO_ARGUMENT && (call->args[known] & (__force u32)__GFP_NOFAIL);
	for (i = 0; i < ARGUMENTS; i++)
		if (!(call->args[i] >> __GFP_BITS_SHIFT) && (call->args[i] & wanted) == wanted)
			return true;
	return false;
}

/* Withholding such a call would keep the kernel's own check from seeing it. */
static bool sleeps_in_atomic(const struct call *call)
{
	unsigned int known = call->site->flags_argument;

	return known != NO_ARGUMENT && known != ANY_ARGUMENT && atomic_depth() &&
	       gfpflags_allow_blocking((__force gfp_t)call->args[known]);
}

static bool can_fail(struct call *call)
{
	if (must_not_fail(call) || sleeps_in_atomic(call))
		return false;
	return call->site->role != ROLE_SHADOW || !shadow_exists(call);
}

/* Odd if the name is a path. */
static unsigned long hash_of_name(unsigned long address)
{
	unsigned long hash = init_name_hash(0);
	bool is_path = false;
	char letter;
	int i;

	for (i = 0; i < NAME_MAX; i++) {
		if (copy_from_kernel_nofault(&letter, (char *)address + i, 1) || !letter)
			break;
		hash = partial_name_hash(letter, hash);
		is_path |= letter == '/';
	}
	return hash << 1 | is_path;
}

/* What the host cannot tell from the arguments alone. */
static unsigned long detail_before(struct call *call)
{
	struct site *site = call->site;
	unsigned int count = 0;

	switch (site->role) {
	case ROLE_SEMAPHORE:
		copy_from_kernel_nofault(&count, &((struct semaphore *)call->args[0])->count,
					 sizeof(count));
		return count;
	case ROLE_NAMED:
		return hash_of_name(call->args[site->first]);
	case ROLE_FREE:
	case ROLE_FREE_LATER:
		return memory_freed_by(call);
	case ROLE_STOP_THREAD:
		return thread_has_gone(call->args[0]);
	case ROLE_SHADOW:
		return shadow_exists(call);
	default:
		return 0;
	}
}

static void before(struct call *call)
{
	switch (call->site->role) {
	case ROLE_UNKNOWN:
		deferred_mentioned(call);
		break;
	case ROLE_ENABLE:
		callbacks_wrap((struct klp_patch *)call->args[0]);
		break;
	case ROLE_FREE:
	case ROLE_FREE_LATER:
		memory_free(call);
		break;
	case ROLE_SHADOW:
		shadow_pad(call);
		break;
	case ROLE_QUEUE_WORK ... ROLE_START_HRTIMER:
		deferred_queue(call);
		break;
	case ROLE_CANCEL:
		deferred_cancel(call, is_due(call->site->interrupt));
		break;
	case ROLE_FLUSH:
		if (is_due(call->site->interrupt))
			deferred_start(call->args[call->site->first]);
		fallthrough;
	case ROLE_RCU_BARRIER ... ROLE_NAP:
	case ROLE_SEMAPHORE:
		deferred_wait(call);
		break;
	}
}

static void after(struct call *call)
{
	struct site *site = call->site;

	switch (site->role) {
	case ROLE_ALLOCATE:
		memory_allocated(call);
		break;
	case ROLE_OUTPUT:
		copy_from_kernel_nofault(&call->detail, (void *)call->args[site->first],
					 sizeof(call->detail));
		break;
	case ROLE_START_THREAD:
		thread_started(call);
		break;
	case ROLE_FLUSH:
	case ROLE_WAIT:
	case ROLE_SEMAPHORE:
		deferred_waited(call);
		break;
	}
}

static void function_entered(unsigned int index, unsigned long argument)
{
	if (!sites[index].hits++)
		emit("enter %lx %x", task_id(), index);
	if (callback_task != current)
		globals_notice(false);
	patch_ran = true;
	deferred_entered(argument);
}

struct result site_reached(unsigned int index, unsigned long *args, struct stacked *stacked)
{
	struct site *site = &sites[index];
	struct call call = { .site = site };
	struct result result = { .high = args[2] };
	bool reported, fallible, injected;

	if (site->role == ROLE_ENTRY) {
		function_entered(index, args[0]);
		return result;
	}
	memcpy(call.args, args, sizeof(call.args));
	globals_notice(true);
	fallible = can_fail(&call);
	injected = fallible && is_due(site->fail);
	reported = site->hits++ < REPORTED_HITS || site->always_reported;
	if (reported)
		emit("call %lx %x %x %x %lx %lx %lx %lx %lx %lx %lx", task_id(), index,
		     atomic_depth(), fallible, detail_before(&call), args[0], args[1], args[2],
		     args[3], args[4], args[5]);
	if (injected) {
		call.result = site->failure;
	} else {
		before(&call);
		if (!call.withheld) {
			result = forward(&call, stacked);
			call.result = result.low;
		}
		after(&call);
	}
	globals_notice(site->role == ROLE_CALLS_BACK);
	patch_ran = true;
	if (reported)
		emit("return %lx %x %x %lx %lx", task_id(), index, injected, call.result,
		     call.detail);
	result.low = call.result;
	return result;
}

int calls_control(const char *line)
{
	unsigned int slot, index;
	long nth;

	/* Below zero is every call, and zero is none. */
	if (sscanf(line, "count %u %ld", &slot, &nth) == 2 && slot < MAX_COUNTDOWNS)
		countdowns[slot] = (struct countdown){ .left = max(nth, 0L), .always = nth < 0 };
	else if (sscanf(line, "fail %u %u", &slot, &index) == 2 && slot < MAX_COUNTDOWNS && index < MAX_SITES)
		sites[index].fail = &countdowns[slot];
	else if (sscanf(line, "during %u %u", &slot, &index) == 2 && slot < MAX_COUNTDOWNS && index < MAX_SITES)
		sites[index].interrupt = &countdowns[slot];
	else
		return -ENOIOCTLCMD;
	return 0;
}

void calls_next_command(void)
{
	struct site *site;

	for (site = sites; site < sites + MAX_SITES && site->symbol; site++)
		site->hits = 0;
	sleeps_reported = 0;
}

void calls_next_life(void)
{
	struct site *site;

	for (site = sites; site < sites + MAX_SITES && site->symbol; site++)
		site->fail = site->interrupt = NULL;
}

static int (*reschedule)(void);

/* Every might_sleep() ends here, which gives a stock kernel the check of a debug kernel. */
static int checked_might_resched(void)
{
	if (atomic_depth() && !oops_in_progress && sleeps_reported++ < REPORTED_HITS)
		emit("slept %lx %lx", task_id(), _RET_IP_);
	return reschedule();
}

/*
 * Each transition would rewrite every cond_resched() and might_sleep() twice, which is most of its
 * time here and would undo the check above. That helps only a task that is busy on another CPU.
 */
static void skip_function(const char *name)
{
	static const u8 ret = 0xc3;
	unsigned long address = address_of(name);

	/* After the call that ftrace owns. */
	if (address && traced_location(address))
		poke(traced_location(address) + MCOUNT_INSN_SIZE, &ret, sizeof(ret));
}

void calls_start(void)
{
	void *key = (void *)address_of("__SCK__might_resched");

	poke_text = (void *)address_of("text_poke");
	text_lock = (void *)address_of("text_mutex");
	traced_location = (void *)address_of("ftrace_location");
	reschedule = (void *)address_of("__cond_resched");
	skip_function("sched_dynamic_klp_enable");
	skip_function("sched_dynamic_klp_disable");
	if (key)
		__static_call_update(key, (void *)address_of("__SCT__might_resched"),
				     checked_might_resched);
}

// SPDX-License-Identifier: GPL-2.0
/*
 * Follows the work, timers and RCU callbacks that the patch queues. While `holding`, each is kept
 * from running until the patch waits for it, as a busy machine might.
 */
#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/uaccess.h>
#include <linux/workqueue.h>
#include "watch.h"

#define MAX_ITEMS 1024
#define POSTPONED_SECONDS 3600
/* How long a wait goes on before all that is held may run. */
#define PATIENCE (HZ / 4)

/* Enough for a timer that is set to now. */
#define START_JIFFIES 3

/* Oldest first. */
static struct item {
	struct call call;
	bool withheld;		/* the kernel has not seen the call */
	bool postponed;		/* its timer is set far ahead */
	bool under_way;		/* a cancel found it started, and it has not ended */
} items[MAX_ITEMS];
static unsigned int item_count;
static bool holding;
/* The item or queue that the patch is cancelling or flushing. What is queued there is not held. */
static unsigned long flushing;

#define for_each_item(item) for (item = items; item < items + item_count; item++)

static enum role role_of(const struct item *item)
{
	return item->call.site->role;
}

static unsigned long argument(const struct call *call, unsigned int index)
{
	return index == NO_ARGUMENT ? 0 : call->args[index];
}

static void *object_of(const struct item *item)
{
	return (void *)argument(&item->call, item->call.site->first);
}

static unsigned long second_of(const struct item *item)
{
	return argument(&item->call, item->call.site->second);
}

static bool is_work(const struct item *item)
{
	return role_of(item) == ROLE_QUEUE_WORK || role_of(item) == ROLE_QUEUE_DELAYED;
}

static struct timer_list *timer_of(const struct item *item)
{
	struct delayed_work *work = object_of(item);

	return role_of(item) == ROLE_QUEUE_DELAYED ? &work->timer : object_of(item);
}

/* The item may be gone, so this is the one field to read before it is known to be there. */
static unsigned long function_of(const struct item *item)
{
	unsigned long function = 0;
	const void *field;

	if (role_of(item) == ROLE_QUEUE_RCU)
		return second_of(item);
	if (is_work(item))
		field = &((struct work_struct *)object_of(item))->func;
	else if (role_of(item) == ROLE_START_TIMER)
		field = &timer_of(item)->function;
	else if (role_of(item) == ROLE_START_HRTIMER)
		field = &((struct hrtimer *)object_of(item))->function;
	else
		return 0;
	copy_from_kernel_nofault(&function, field, sizeof(function));
	return function;
}

static bool is_pending(const struct item *item)
{
	if (item->withheld || item->under_way || role_of(item) == ROLE_QUEUE_RCU)
		return true;
	if (function_of(item) < MODULES_VADDR)
		return false;
	if (is_work(item))
		return work_pending((struct work_struct *)object_of(item));
	if (role_of(item) == ROLE_START_TIMER)
		return timer_pending(timer_of(item));
	return hrtimer_is_queued(object_of(item));
}

static bool is_running(const struct item *item)
{
	return is_work(item) && function_of(item) >= MODULES_VADDR && work_busy(object_of(item));
}

static void drop(struct item *item)
{
	memmove(item, item + 1, (items + --item_count - item) * sizeof(*item));
}

static struct item *item_for(unsigned long object)
{
	struct item *item;

	for_each_item(item)
		if ((unsigned long)object_of(item) == object)
			return item;
	return NULL;
}

static void postpone(struct item *item, struct call *call)
{
	struct site *site = call->site;

	item->postponed = true;
	if (site->role == ROLE_QUEUE_DELAYED)
		call->args[site->second + 2] += POSTPONED_SECONDS * HZ;
	else if (site->role == ROLE_START_HRTIMER)
		call->args[site->second] += POSTPONED_SECONDS * NSEC_PER_SEC;
	else if (site->second != NO_ARGUMENT)
		call->args[site->second] += POSTPONED_SECONDS * HZ;
	else
		timer_of(item)->expires += POSTPONED_SECONDS * HZ;
}

/* The kernel drops a call that queues disabled work. */
static bool is_disabled(const struct item *item)
{
#ifdef WORK_OFFQ_DISABLE_MASK
	unsigned long data = *work_data_bits((struct work_struct *)object_of(item));

	return !(data & WORK_STRUCT_PWQ) && (data & WORK_OFFQ_DISABLE_MASK);
#else
	return false;
#endif
}

static void hold(struct item *item, struct call *call)
{
	enum role role = role_of(item);

	if (role == ROLE_QUEUE_DELAYED || role >= ROLE_START_TIMER) {
		postpone(item, call);
		return;
	}
	if (flushing && (flushing == (unsigned long)object_of(item) || flushing == second_of(item)))
		return;
	if (role == ROLE_QUEUE_WORK && is_disabled(item))
		return;
	/* The pending bit makes work_pending() and a second queue_work() say what they would. */
	if (role == ROLE_QUEUE_WORK &&
	    test_and_set_bit(WORK_STRUCT_PENDING_BIT, work_data_bits((struct work_struct *)object_of(item))))
		return;
	item->withheld = call->withheld = true;
	call->result = true;
}

static bool is_patch_code(const struct item *item)
{
	return role_of(item) == ROLE_QUEUE_OTHER || function_of(item) >= MODULES_VADDR;
}

void deferred_queue(struct call *call)
{
	struct item fresh = { .call = *call }, *item;
	unsigned long flags;

	if (!is_patch_code(&fresh))
		return;
	local_irq_save(flags);
	item = item_for((unsigned long)object_of(&fresh));
	if (item && role_of(item) == ROLE_QUEUE_RCU) {
		/* A head that is queued twice would corrupt the kernel's list. */
		call->withheld = true;
		call->detail = true;
	} else if (item && item->withheld) {
		call->withheld = true;
	} else {
		if (item) {
			fresh.under_way = item->under_way;
			drop(item);
		}
		for (item = items; item_count == MAX_ITEMS && item < items + item_count; item++)
			if (!is_pending(item))
				drop(item);
		if (item_count == MAX_ITEMS) {
			emit("overflow deferred calls");
		} else {
			if (holding)
				hold(&fresh, call);
			items[item_count++] = fresh;
		}
	}
	local_irq_restore(flags);
}

/* Hands a held item to the kernel, to run `now` or when it was meant to. Interrupts are off. */
static void let_go(struct item *item, bool now)
{
	struct work_struct *work = object_of(item);

	if (item->under_way) {
		item->under_way = false;
		queue_work((struct workqueue_struct *)second_of(item), work);
	} else if (item->withheld) {
		item->withheld = false;
		if (role_of(item) == ROLE_QUEUE_WORK)
			clear_bit(WORK_STRUCT_PENDING_BIT, work_data_bits(work));
		call_kernel(&item->call);
	} else if ((item->postponed || now) && is_pending(item)) {
		if (role_of(item) == ROLE_START_HRTIMER)
			hrtimer_start(object_of(item), 0, HRTIMER_MODE_REL);
		else if (role_of(item) == ROLE_QUEUE_DELAYED || role_of(item) == ROLE_START_TIMER)
			mod_timer_pending(timer_of(item), now ? jiffies :
					  timer_of(item)->expires - POSTPONED_SECONDS * HZ);
	}
	item->postponed = false;
}

static void let_go_where(bool (*matches)(const struct item *item, unsigned long key), unsigned long key)
{
	unsigned long flags;
	struct item *item;

	local_irq_save(flags);
	for_each_item(item)
		if (matches(item, key))
			let_go(item, false);
	local_irq_restore(flags);
}

static bool is_any(const struct item *item, unsigned long unused)
{
	return true;
}

static bool is_rcu(const struct item *item, unsigned long wanted)
{
	return (role_of(item) == ROLE_QUEUE_RCU) == wanted;
}

static bool is_named(const struct item *item, unsigned long name)
{
	if (name == (unsigned long)object_of(item))
		return true;
	/* Flushing a queue does not wait for a timer, but a delay of nothing sets none. */
	if (role_of(item) == ROLE_QUEUE_DELAYED && !item->under_way && item->call.args[3])
		return false;
	return name == second_of(item);
}

static void lose_patience(struct work_struct *unused)
{
	let_go_where(is_any, 0);
}

static DECLARE_DELAYED_WORK(impatience, lose_patience);

/* A cancel that does not wait. With `under_way`, the work has just left its queue. */
void deferred_cancel(struct call *call, bool under_way)
{
	struct item *item = item_for(call->args[call->site->first]);

	if (!item || item->under_way)
		return;
	let_go_where(is_named, (unsigned long)object_of(item));
	if (!under_way || !is_work(item))
		return;
	item->under_way = (u8)call_kernel(call);
	call->withheld = true;
}

static void flush_named(unsigned long name)
{
	struct item *item = item_for(name);
	struct work_struct *started = item && item->under_way ? object_of(item) : NULL;
	unsigned long flags;

	local_irq_save(flags);
	for_each_item(item)
		if (is_named(item, name)) {
			bool is_due = role_of(item) == ROLE_QUEUE_DELAYED && !item->call.args[3];

			if (is_due && !item->under_way && is_pending(item))
				mod_delayed_work((void *)second_of(item), object_of(item), 0);
			else
				let_go(item, false);
		}
	local_irq_restore(flags);
	if (started && !atomic_depth())
		flush_work(started);
}

void deferred_wait(struct call *call)
{
	struct site *site = call->site;

	if (site->role == ROLE_FLUSH) {
		flushing = call->args[site->first];
		flush_named(flushing);
	} else if (site->role == ROLE_RCU_BARRIER) {
		let_go_where(is_rcu, true);
	} else if (!holding || atomic_depth() || ((current->flags & PF_KTHREAD) && current != callback_task)) {
		/* The patch's own threads sleep all the time, and nothing waits with them. */
	} else if (site->hits > 1 && site->role != ROLE_SEMAPHORE) {
		let_go_where(is_any, 0);
	} else if (site->role != ROLE_NAP) {
		if (site->role == ROLE_WAIT)
			let_go_where(is_rcu, false);
		mod_delayed_work(system_wq, &impatience, PATIENCE);
	}
}

/* A function with no record may be one that waits for the item that it is given. */
void deferred_mentioned(struct call *call)
{
	struct item *item = item_for(call->args[0]);

	if (item && item->withheld)
		let_go_where(is_named, call->args[0]);
}

void deferred_waited(struct call *call)
{
	if (call->site->role == ROLE_FLUSH)
		flushing = 0;
	else if (!(current->flags & PF_KTHREAD) || current == callback_task)
		cancel_delayed_work(&impatience);
}

/* An RCU callback that has started no longer waits. */
void deferred_entered(unsigned long first_argument)
{
	unsigned long flags;
	struct item *item;

	local_irq_save(flags);
	item = item_for(first_argument);
	if (item && role_of(item) == ROLE_QUEUE_RCU && !item->withheld && softirq_count())
		drop(item);
	local_irq_restore(flags);
}

/* Keeps a reported item from running, so that the kernel lives on. */
static void disarm(struct item *item)
{
	if (!item->withheld && is_pending(item)) {
		if (role_of(item) == ROLE_QUEUE_DELAYED)
			cancel_delayed_work(object_of(item));
		else if (role_of(item) == ROLE_QUEUE_WORK)
			cancel_work(object_of(item));
		else if (role_of(item) == ROLE_START_TIMER)
			try_to_del_timer_sync(object_of(item));
		else if (role_of(item) == ROLE_START_HRTIMER)
			hrtimer_try_to_cancel(object_of(item));
	}
	drop(item);
}

/* Interrupts are off. */
void deferred_freed(unsigned long start, size_t size)
{
	struct item *item;

	for (item = items + item_count - 1; item >= items; item--) {
		if ((unsigned long)object_of(item) - start >= size)
			continue;
		if (is_pending(item))
			emit("queued %lx %lx", task_id(), item->call.site - sites);
		disarm(item);
	}
}

void deferred_unload(struct module *module)
{
	unsigned long flags;
	struct item *item;

	local_irq_save(flags);
	for (item = items + item_count - 1; item >= items; item--) {
		if (!within_module(function_of(item) ?: (unsigned long)object_of(item), module))
			continue;
		if (is_pending(item) || is_running(item))
			emit("left %lx %lx", item->call.site - sites, function_of(item));
		disarm(item);
	}
	local_irq_restore(flags);
}

/* Lets what is due run, as it would before a person typed the next command. */
void deferred_settle(void)
{
	struct item *item;
	bool awaits_rcu = false;

	for_each_item(item)
		awaits_rcu |= role_of(item) == ROLE_QUEUE_RCU && !item->withheld;
	if (awaits_rcu)
		rcu_barrier();
}

/* Lets an item run as far as it can get. */
void deferred_start(unsigned long object)
{
	unsigned long flags;
	struct item *item;

	local_irq_save(flags);
	item = item_for(object);
	if (item)
		let_go(item, true);
	local_irq_restore(flags);
	if (item && !atomic_depth())
		schedule_timeout_uninterruptible(START_JIFFIES);
}

static int fire(unsigned int nth)
{
	unsigned long flags;
	struct item *item;
	int error = -ENOENT;

	local_irq_save(flags);
	for_each_item(item)
		if (error && is_pending(item) && !--nth) {
			let_go(item, true);
			error = 0;
		}
	local_irq_restore(flags);
	if (!error)
		schedule_timeout_uninterruptible(START_JIFFIES);
	return error;
}

int deferred_control(const char *line)
{
	unsigned int number;

	if (sscanf(line, "fire %u", &number) == 1)
		return fire(number);
	if (!strcmp(line, "relent")) {
		let_go_where(is_any, 0);
		return 0;
	}
	if (sscanf(line, "defer %u", &number) != 1)
		return -ENOIOCTLCMD;
	holding = number;
	if (!holding)
		let_go_where(is_any, 0);
	return 0;
}

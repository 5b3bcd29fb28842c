// SPDX-License-Identifier: GPL-2.0
/* Leaves zeroed room after new shadow variables, to see a write past their end. */
#include "watch.h"

#define MAX_PADDED 64
#define PADDING 512

enum { OBJECT, ID, SIZE };

static struct padded {
	void *object;
	unsigned long id;
	size_t size;
} padded[MAX_PADDED];
static unsigned int padded_count;

bool shadow_exists(struct call *call)
{
	return klp_shadow_get((void *)call->args[OBJECT], call->args[ID]);
}

static void drop(struct padded *entry)
{
	*entry = padded[--padded_count];
}

void shadow_pad(struct call *call)
{
	struct padded made = { (void *)call->args[OBJECT], call->args[ID], call->args[SIZE] };
	unsigned long flags;
	int i;

	if (shadow_exists(call))
		return;
	local_irq_save(flags);
	for (i = padded_count - 1; i >= 0; i--)
		if (padded[i].object == made.object && padded[i].id == made.id)
			drop(&padded[i]);
	if (padded_count < MAX_PADDED) {
		padded[padded_count++] = made;
		call->args[SIZE] += PADDING;
	}
	local_irq_restore(flags);
}

void shadows_check(void)
{
	unsigned long flags;
	char *data, *written;
	int i;

	local_irq_save(flags);
	for (i = padded_count - 1; i >= 0; i--) {
		data = klp_shadow_get(padded[i].object, padded[i].id);
		written = data ? memchr_inv(data + padded[i].size, 0, PADDING) : NULL;
		if (written)
			emit("overrun %px %lx", data, written - data);
		if (written || !data)
			drop(&padded[i]);
	}
	local_irq_restore(flags);
}

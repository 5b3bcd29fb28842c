// SPDX-License-Identifier: GPL-2.0
#include <linux/livepatch.h>
#include <linux/seq_file.h>

static int counted_show(struct seq_file *m, void *v)
{
	unsigned int *reads;

	reads = klp_shadow_get_or_alloc(m, READS_ID, sizeof(*reads), GFP_KERNEL, NULL, NULL);
	if (!reads)
		return -ENOMEM;
	seq_printf(m, "read %u: %s\n", ++*reads, saved_command_line);
	return 0;
}

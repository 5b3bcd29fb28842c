// SPDX-License-Identifier: GPL-2.0
/* The one stream to the host. QEMU's debug port takes each byte at once, so a crash loses nothing. */
#include <linux/console.h>
#include <linux/io.h>
#include "watch.h"

#define DEBUG_PORT 0xe9

void emit(const char *format, ...)
{
	static char line[2048];
	unsigned long flags;
	va_list args;
	int length;

	local_irq_save(flags);
	va_start(args, format);
	length = vscnprintf(line, sizeof(line) - 1, format, args);
	va_end(args);
	line[length++] = '\n';
	outsb(DEBUG_PORT, line, length);
	local_irq_restore(flags);
}

/* An extended record is one line with its text escaped, then lines of properties. */
static void write_log(struct console *console, const char *record, unsigned int length)
{
	const char *end = memchr(record, '\n', length);

	emit("log %.*s", (int)(end ? end - record : length), record);
}

static struct console console = {
	.name = "klpkit",
	.write = write_log,
	.flags = CON_ENABLED | CON_EXTENDED | CON_ANYTIME,
	.index = -1,
};

void port_start(void)
{
	register_console(&console);
}

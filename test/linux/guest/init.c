// SPDX-License-Identifier: GPL-2.0
/* PID 1 of the guest: takes one command a line on the second serial port, and reports there. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/reboot.h>
#include <sys/syscall.h>
#include <termios.h>
#include <unistd.h>

#define KLP "/sys/kernel/livepatch/"
static const char *const modules[] = { "lp_x", "lp_y", "lp_z", "mod_a", "mod_b" };
static FILE *out;
static int kmsg;

static int put(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY);
	int result = fd < 0 || write(fd, text, strlen(text)) < 0 ? -errno : 0;

	close(fd);
	return result;
}

static const char *get(const char *path)
{
	static char text[256];
	int fd = open(path, O_RDONLY), n = fd < 0 ? 0 : read(fd, text, sizeof(text) - 1);

	close(fd);
	text[n > 0 ? n - 1 : 0] = 0;
	return text;
}

static int insmod(const char *name, const char *params)
{
	char path[80];
	int fd, result;

	sprintf(path, "/%s.ko", name);
	fd = open(path, O_RDONLY);
	result = syscall(SYS_finit_module, fd, params, 0) ? -errno : 0;
	close(fd);
	return result;
}

static int put_patch(const char *patch, const char *file, const char *text)
{
	char path[160];

	sprintf(path, KLP "%s/%s", patch, file);
	return put(path, text);
}

/* Returns the kernel to its state at boot. A forced patch can only be removed by force. */
static int reset(void)
{
	put("/proc/rig", "reset");
	put("/proc/rig", "settle");
	for (int i = 0; i < 3; i++) {
		put_patch(modules[i], "enabled", "0");
		put("/proc/rig", "settle");
	}
	for (int i = 0; i < 5; i++)
		syscall(SYS_delete_module, modules[i], O_NONBLOCK | O_TRUNC);
	return put("/proc/sys/kernel/ftrace_enabled", "1");
}

static int cat(const char *path)
{
	char line[256];
	FILE *file = fopen(path, "r");

	if (!file)
		return -errno;
	while (fgets(line, sizeof(line), file))
		fprintf(out, "text %s", line);
	return fclose(file);
}

static int run(char *line)
{
	char a[64], b[512] = "";

	if (sscanf(line, "cat %511s", b) == 1)
		return cat(b);
	if (sscanf(line, "insmod %63s %511s", a, b) >= 1)
		return insmod(a, b);
	if (sscanf(line, "rmmod %63s", a) == 1)
		return syscall(SYS_delete_module, a, O_NONBLOCK) ? -errno : 0;
	if (sscanf(line, "enabled %63s %511s", a, b) == 2)
		return put_patch(a, "enabled", b);
	if (sscanf(line, "force %63s", a) == 1)
		return put_patch(a, "force", "1");
	if (sscanf(line, "ftrace %63s", a) == 1)
		return put("/proc/sys/kernel/ftrace_enabled", a);
	if (sscanf(line, "call %63s %511s", a, b) == 2) {
		int result;

		sprintf(line, "enter %s %s", a, b);
		if ((result = put("/proc/rig", line)))
			return result;
		sprintf(line, "leave %s", a);
	}
	return strcmp(line, "reset") ? put("/proc/rig", line) : reset();
}

static void show(const char *kind, const char *pattern, int with_text)
{
	glob_t found = { 0 };

	glob(pattern, 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++)
		fprintf(out, "%s %s %s\n", kind, found.gl_pathv[i] + strlen(KLP), with_text ? get(found.gl_pathv[i]) : "");
	globfree(&found);
}

static void report(int result)
{
	char text[8192];
	int n;

	while ((n = read(kmsg, text, sizeof(text) - 1)) > 0) {
		text[n] = 0;
		*strchr(text, '\n') = 0;
		if (!strstr(text, "klp_try_switch_task"))
			fprintf(out, "log %s\n", strchr(text, ';') + 1);
	}
	show("file", KLP "*/enabled", 1);
	show("file", KLP "*/transition", 1);
	show("file", KLP "*/replace", 1);
	show("file", KLP "*/*/patched", 1);
	show("func", KLP "*/*/*,*", 0);
	for (int i = 0; i < 5; i++) {
		sprintf(text, "/sys/module/%s/refcnt", modules[i]);
		if (*get(text))
			fprintf(out, "module %s %s\n", modules[i], get(text));
	}
	fprintf(out, "%s\nresult %d\n", get("/proc/rig"), result);
	fflush(out);
}

int main(void)
{
	char line[1024], params[64] = "";
	struct termios raw;
	FILE *file;
	int result;

	mount("proc", "/proc", "proc", 0, NULL);
	mount("sysfs", "/sys", "sysfs", 0, NULL);
	mount("dev", "/dev", "devtmpfs", 0, NULL);
	out = fopen("/dev/ttyS1", "w");
	setvbuf(out, NULL, _IOFBF, 1 << 16);
	tcgetattr(fileno(out), &raw);
	cfmakeraw(&raw);
	tcsetattr(fileno(out), TCSANOW, &raw);
	file = fopen("/proc/kallsyms", "r");
	while (fgets(line, sizeof(line), file))
		if (strstr(line, " klp_transition_work\n"))
			sprintf(params, "retry_work=0x%.16s", line);
	result = insmod("rig", params);
	kmsg = open("/dev/kmsg", O_RDONLY | O_NONBLOCK);
	lseek(kmsg, 0, SEEK_END);
	file = fopen("/dev/ttyS1", "r");
	report(result);
	while (fgets(line, sizeof(line), file)) {
		*strchr(line, '\n') = 0;
		result = run(line);
		put("/proc/rig", "settle");
		report(result);
	}
	reboot(RB_POWER_OFF);
}

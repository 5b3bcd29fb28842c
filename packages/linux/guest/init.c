// SPDX-License-Identifier: GPL-2.0
/*
 * PID 1 of the guest. Each line on the second serial port is a request: a number, a verb and its
 * arguments in hexadecimal. A child serves it and answers through the watcher, so one request can
 * be made while another waits.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/reboot.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#define CHUNK 200
#define MAX_OUTPUT (1 << 20)

static int control;
static const char *request = "0";

static int status(long result)
{
	return result < 0 ? -errno : 0;
}

static void answer(int result)
{
	dprintf(control, "say answer %s %d", request, result);
}

static void print(const char *bytes, size_t size)
{
	char hex[2 * CHUNK + 1];

	for (size_t done = 0; done < size; done += CHUNK) {
		for (size_t i = 0; i < CHUNK && done + i < size; i++)
			sprintf(hex + 2 * i, "%02x", (unsigned char)bytes[done + i]);
		dprintf(control, "say output %s %s", request, hex);
	}
}

static int print_file(const char *path)
{
	int file = open(path, O_RDONLY | O_NONBLOCK), result;
	size_t total = 0;
	char bytes[4096];
	ssize_t size = -1;

	while (file >= 0 && total < MAX_OUTPUT && (size = read(file, bytes, sizeof(bytes))) > 0) {
		print(bytes, size);
		total += size;
	}
	result = status(size);
	close(file);
	return result;
}

static int write_file(const char *path, const char *text)
{
	int file = open(path, O_WRONLY);
	int result = status(file < 0 ? -1 : write(file, text, strlen(text)));

	close(file);
	return result;
}

/* Each path that matches, and with `contents` its text, each ended by a NUL. Folders end in "/". */
static int print_matches(const char *pattern, int contents)
{
	glob_t found;

	if (glob(pattern, GLOB_MARK | GLOB_BRACE, NULL, &found))
		return -ENOENT;
	for (size_t i = 0; i < found.gl_pathc; i++) {
		print(found.gl_pathv[i], strlen(found.gl_pathv[i]) + 1);
		if (contents) {
			print_file(found.gl_pathv[i]);
			print("", 1);
		}
	}
	return 0;
}

/* One order a line. Stops at the first that fails. */
static int order(char *lines)
{
	for (char *line = strtok(lines, "\n"); line; line = strtok(NULL, "\n"))
		if (write(control, line, strlen(line)) < 0)
			return -errno;
	return 0;
}

static int order_from(const char *path)
{
	FILE *file = fopen(path, "r");
	char line[256];
	int result = file ? 0 : -errno;

	while (!result && fgets(line, sizeof(line), file))
		result = order(line);
	return result;
}

/* Once only: busybox's insmod tries again when a load fails. */
static int insmod(const char *path, const char *parameters)
{
	int file = open(path, O_RDONLY);

	return status(file < 0 ? -1 : syscall(SYS_finit_module, file, parameters, 0));
}

/* Its output goes to a file, so that what it leaves running does not hold up the answer. */
static int shell(const char *command)
{
	char path[64];
	int state;
	pid_t child;

	sprintf(path, "/tmp/.output-%s", request);
	signal(SIGCHLD, SIG_DFL);
	child = vfork();
	if (!child) {
		dup2(open("/dev/null", O_RDONLY), 0);
		dup2(open(path, O_WRONLY | O_CREAT, 0600), 1);
		dup2(1, 2);
		execl("/bin/sh", "sh", "-c", command, NULL);
		_exit(127);
	}
	if (child < 0 || waitpid(child, &state, 0) < 0)
		return -errno;
	print_file(path);
	unlink(path);
	return WIFEXITED(state) ? WEXITSTATUS(state) : 128 + WTERMSIG(state);
}

/* An argument is "x" and then its bytes. */
static char *decode(char *word)
{
	size_t size = word ? strlen(word) / 2 : 0;
	char *text = calloc(size + 1, 1);

	for (size_t i = 0; i < size; i++)
		sscanf(word + 1 + 2 * i, "%2hhx", &text[i]);
	return text;
}

static int serve(void)
{
	const char *verb = strtok(NULL, " \n") ?: "";
	char *first = decode(strtok(NULL, " \n"));
	char *second = decode(strtok(NULL, " \n"));

	if (!strcmp(verb, "order"))
		return order(first);
	if (!strcmp(verb, "orders"))
		return order_from(first);
	if (!strcmp(verb, "insmod"))
		return insmod(first, second);
	if (!strcmp(verb, "rmmod"))
		return status(syscall(SYS_delete_module, first, O_NONBLOCK | (*second ? O_TRUNC : 0)));
	if (!strcmp(verb, "read"))
		return print_file(first);
	if (!strcmp(verb, "write"))
		return write_file(first, second);
	if (!strcmp(verb, "glob"))
		return print_matches(first, *second);
	return strcmp(verb, "sh") ? -ENOSYS : shell(first);
}

static void give_up(const char *what)
{
	fprintf(stderr, "klpkit: %s: %s\n", what, strerror(errno));
	tcdrain(2);
	reboot(RB_AUTOBOOT);
}

int main(void)
{
	struct termios raw;
	size_t capacity = 0;
	char *line = NULL;
	FILE *requests;

	mount("proc", "/proc", "proc", 0, NULL);
	mount("sysfs", "/sys", "sysfs", 0, NULL);
	mount("dev", "/dev", "devtmpfs", 0, NULL);
	mount("debugfs", "/sys/kernel/debug", "debugfs", 0, NULL);
	setenv("PATH", "/bin", 1);
	signal(SIGCHLD, SIG_IGN);

	requests = fopen("/dev/ttyS1", "re");
	if (!requests)
		give_up("cannot open the second serial port");
	tcgetattr(fileno(requests), &raw);
	cfmakeraw(&raw);
	tcsetattr(fileno(requests), TCSANOW, &raw);
	if (insmod("/klpkit/klpkit_watch.ko", ""))
		give_up("cannot load the watcher");
	control = open("/proc/klpkit", O_WRONLY | O_CLOEXEC);

	/* From here the whole log goes through the watcher, and the slow serial console is silent. */
	for (int file = 0; file < 3; file++)
		dup2(open("/dev/null", O_RDWR | O_CLOEXEC), file);
	write_file("/sys/class/tty/ttyS0/console", "N");
	write_file("/sys/module/printk/parameters/ignore_loglevel", "Y");
	answer(0);

	while (getline(&line, &capacity, requests) > 0) {
		request = strtok(line, " \n");
		if (request && !fork()) {
			answer(serve());
			_exit(0);
		}
	}
	give_up("the host has gone");
}

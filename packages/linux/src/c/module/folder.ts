// What stands beside the C file, for kbuild.

const MAKEFILE = `# SPDX-License-Identifier: GPL-2.0
KDIR ?= /lib/modules/$(shell uname -r)/build

.PHONY: modules clean

modules clean:
\t$(MAKE) -C "$(KDIR)" M="$(CURDIR)" $@
`;

export function folderOf(name: string, source: string): Map<string, string> {
  return new Map([
    [`${name}.c`, source],
    ['Kbuild', `# SPDX-License-Identifier: GPL-2.0\nobj-m := ${name}.o\n`],
    ['Makefile', MAKEFILE],
  ]);
}

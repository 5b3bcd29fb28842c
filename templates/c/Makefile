KLPKIT ?= klpkit
# Run in the guest by `make verify`. It should reach every replacement function.
WORKLOAD ?= cat /proc/execdomains

# Taken unexpanded and passed in the environment, so that quotes and $ stay as typed.
override WORKLOAD := $(value WORKLOAD)
override KERNEL := $(or $(value KERNEL),$(value KDIR))
export WORKLOAD KERNEL

KDIR ?= /lib/modules/$(shell uname -r)/build

.PHONY: modules clean lint verify

modules clean:
	$(MAKE) -C "$(KDIR)" M="$(CURDIR)" $@

lint:
	$(KLPKIT) lint --max-warnings 0 .

verify:
	$(KLPKIT) verify --target linux $(if $(KERNEL),--kernel "$$KERNEL") --workload "$$WORKLOAD" --max-warnings 0 .

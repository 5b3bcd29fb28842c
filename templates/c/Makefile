KDIR ?= /lib/modules/$(shell uname -r)/build

.PHONY: modules clean lint

modules clean:
	$(MAKE) -C "$(KDIR)" M="$(CURDIR)" $@

lint:
	klpkit lint .

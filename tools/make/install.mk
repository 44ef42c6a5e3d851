PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/.*define SH_VERSION "\(.*\)"/\1/p' include/spinhydro/version.h)
SONAME := libspinhydro.so.$(firstword $(subst ., ,$(VERSION)))
SHARED_FLAGS = -shared -Wl,-soname,$(SONAME),--no-undefined,--version-script=$(BUILD)/exports.map

all: $(BUILD)/libspinhydro.so

$(BUILD)/libspinhydro.so: $(LIB_OBJECTS) $(BUILD)/exports.map $(BUILD)/link_flags
	$(Q)$(call link,$(SHARED_FLAGS))

# The library exports what the public headers declare, so nothing else can become an interface.
$(BUILD)/exports.map: $(wildcard include/spinhydro/*.h)
	@mkdir -p $(@D)
	@{ echo '{ global:'; grep -oh '\bsh_[a-z0-9_]*(' $^ | tr '(' ';'; echo 'local: *; };'; } > $@

PACKAGING = BUILD=$(call quote,$(BUILD)) VERSION=$(VERSION) PYTHON=$(call quote,$(PYTHON))
DESTINATION = $(call quote,$(PREFIX)) $(call quote,$(DESTDIR))

.PHONY: install uninstall dist deb
install: all ## install under PREFIX (/usr/local), staged in DESTDIR if that is set
	$(Q)$(PACKAGING) tools/make/install-files install $(DESTINATION)

uninstall: ## remove what `make install` put under PREFIX
	$(Q)tools/make/install-files uninstall $(DESTINATION)

dist: ## pack the sources as build/spinhydro-VERSION.tar.gz
	$(Q)$(PACKAGING) tools/make/pack-sources $(REVISION)

NEEDS_deb := build deb
deb: all ## build a Debian package in build/
	$(if $(filter -march=% -mcpu=% -mavx% -mfma,$(CFLAGS)),$(error a package must run on any \
	  processor, so build it without $(filter -m%,$(CFLAGS))))
	$(Q)$(PACKAGING) tools/make/pack-deb

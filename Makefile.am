# The build directory is laid out like an installation: bin/cachegrammar runs from it, and
# libexec/cachegrammar serves as VALGRIND_LIB.

BUILT_SOURCES =
CLEANFILES =
check_PROGRAMS =
dist_man_MANS =
include_HEADERS =
noinst_PROGRAMS =
EXTRA_DIST = autogen.sh debian/changelog debian/control debian/copyright debian/docs debian/rules \
	debian/source docs examples packages.txt quickstart scripts setup.cfg tests/e2e tests/programs \
	tests/data/pin.py tests/data/scenes.c tests/data/release-0.2.0 tests/data/release-0.3.0 \
	tests/data/release-0.3.0-0093fde tests/perf tests/run

# Each directory adds its files, headers included, to these lists.
freestanding_sources =
tool_sources =
command_sources =
plugin_sources =
unit_sources =

include cachegrammar/base/local.am
include cachegrammar/setup/local.am
include cachegrammar/front/local.am
include cachegrammar/forest/local.am
include cachegrammar/grammar/local.am
include cachegrammar/hierarchy/local.am
include cachegrammar/stacks/local.am
include cachegrammar/kernels/local.am
include cachegrammar/engine/local.am
include cachegrammar/profile/local.am
include cachegrammar/recording/local.am
include cachegrammar/destinations/local.am
include cachegrammar/system/local.am
include cachegrammar/text/local.am
include cachegrammar/files/local.am
include cachegrammar/symbols/local.am
include cachegrammar/traces/local.am
include cachegrammar/qemu/local.am
include cachegrammar/sampling/local.am
include cachegrammar/placement/local.am
include cachegrammar/query/local.am
include cachegrammar/output/local.am
include cachegrammar/tool/local.am
include cachegrammar/cli/local.am
include tests/unit/local.am

common_cppflags = -include config.h -I$(srcdir)/cachegrammar -I$(builddir)/cachegrammar
common_cflags = -std=gnu11 $(WARNINGS)

include make/tool.am
include make/command.am
include make/plugin.am

dist-hook:
	find '$(distdir)' -name __pycache__ -prune -exec rm -rf {} +

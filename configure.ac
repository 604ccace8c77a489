AC_PREREQ([2.69])
AC_INIT([cachegrammar], [0.3.1])
AC_CONFIG_SRCDIR([cachegrammar/engine/engine.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AC_CANONICAL_HOST
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_ARG_ENABLE([command],
    [AS_HELP_STRING([--disable-command], [build only the Valgrind tool, as for a cross build])],
    [], [enable_command=yes])
AC_ARG_ENABLE([second-arch],
    [AS_HELP_STRING([--enable-second-arch],
        [on amd64, also build the tool for x86 programs @<:@if a 32-bit libgcc is found@:>@])],
    [], [enable_second_arch=auto])
AC_ARG_ENABLE([valgrind-link],
    [AS_HELP_STRING([--enable-valgrind-link],
        [link the installed tool into Valgrind's own directory @<:@if no --prefix is given@:>@])],
    [], [AS_IF([test "$prefix" = NONE], [enable_valgrind_link=yes], [enable_valgrind_link=no])])
AC_ARG_ENABLE([werror],
    [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])

AS_IF([test -z "$CC" && ! command -v gcc >/dev/null && ! command -v cc >/dev/null],
    [CG_MISSING([gcc libc6-dev])])
AS_IF([! command -v "${MAKE-make}" >/dev/null], [CG_MISSING([make])])
PKG_PROG_PKG_CONFIG
AS_IF([test -z "$PKG_CONFIG"], [CG_MISSING([pkg-config])])
CG_STOP_IF_MISSING

AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_PROG_LN_S
AC_SUBST([ARFLAGS], [cr])

CG_FIND_VALGRIND
have_criterion=no
AS_IF([test "$enable_command" = yes], [
    PKG_CHECK_MODULES([JANSSON], [jansson], [], [CG_MISSING([libjansson-dev])])
    PKG_CHECK_MODULES([ELF], [libelf libdw], [], [CG_MISSING([libelf-dev libdw-dev])])
    PKG_CHECK_MODULES([ARCHIVE], [libarchive], [], [CG_MISSING([libarchive-dev])])
    AC_CHECK_LIB([iberty], [cplus_demangle], [:], [CG_MISSING([libiberty-dev])])
    PKG_CHECK_MODULES([ZSTD], [libzstd], [], [CG_MISSING([libzstd-dev])])
    PKG_CHECK_MODULES([ZLIB], [zlib], [], [CG_MISSING([zlib1g-dev])])
    PKG_CHECK_MODULES([CRITERION], [criterion], [have_criterion=yes], [have_criterion=no])
])
CG_STOP_IF_MISSING
CG_CHECK_VALGRIND_PLATFORM
CG_CHECK_SECOND_ARCH
CG_CHECK_X86_STACK
CG_CHECK_TOOL_ZSTD

WARNINGS="-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wpointer-arith"
WARNINGS="$WARNINGS -Wwrite-strings -Wformat=2 -Wundef -Wvla -Wimplicit-fallthrough"
AS_IF([test "$enable_werror" = yes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

AM_CONDITIONAL([COMMAND], [test "$enable_command" = yes])
AM_CONDITIONAL([CRITERION], [test "$have_criterion" = yes])
AM_CONDITIONAL([VALGRIND_3_19], [! $PKG_CONFIG --atleast-version=3.20 valgrind])
AM_CONDITIONAL([AMD64], [test "$VALGRIND_ARCH" = amd64])
AM_CONDITIONAL([SECOND_ARCH], [test "$enable_second_arch" = yes])
AM_CONDITIONAL([VALGRIND_LINK], [test "$enable_valgrind_link" = yes])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT

AC_MSG_NOTICE([

  Valgrind                      $valgrind_version, $VALGRIND_PLATFORM, in $VALGRIND_TOOLS
  tool for x86 programs too     $enable_second_arch
  the cachegrammar command      $enable_command
  unit tests                    $have_criterion (they need libcriterion-dev)
  prefix                        $prefix
  link in Valgrind's directory  $enable_valgrind_link
])

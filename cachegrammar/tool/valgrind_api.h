/* Valgrind's interface for tools, and the few parts of its core that we use beyond it. */
#ifndef CACHEGRAMMAR_TOOL_VALGRIND_API_H
#define CACHEGRAMMAR_TOOL_VALGRIND_API_H

#include <pub_tool_basics.h>

#include <pub_tool_aspacemgr.h>
#include <pub_tool_clientstate.h>
#include <pub_tool_clreq.h>
#include <pub_tool_debuginfo.h>
#include <pub_tool_gdbserver.h>
#include <pub_tool_libcassert.h>
#include <pub_tool_libcbase.h>
#include <pub_tool_libcfile.h>
#include <pub_tool_libcprint.h>
#include <pub_tool_libcproc.h>
#include <pub_tool_libcsignal.h>
#include <pub_tool_machine.h>
#include <pub_tool_mallocfree.h>
#include <pub_tool_options.h>
#include <pub_tool_seqmatch.h>
#include <pub_tool_threadstate.h>
#include <pub_tool_tooliface.h>
#include <pub_tool_vkiscnums.h>
#include <valgrind.h>

#include "base/host.h"

#define VALGRIND_IS_AT_LEAST(major, minor)                                                         \
    (__VALGRIND_MAJOR__ * 1000 + __VALGRIND_MINOR__ >= 1000 * (major) + (minor))

/* The tool holds Valgrind's core, whose licence is version 3 or later from Valgrind 3.26. */
#if VALGRIND_IS_AT_LEAST(3, 26)
#define TOOL_LICENCE "GNU GPL 3 or later"
#else
#define TOOL_LICENCE "GNU GPL 2 or later"
#endif

/* Lets a 32-bit tool pass 2 GiB. Valgrind's header has Intel's value for ARM, where it is
 * O_NOFOLLOW. */
#if defined(VGA_arm) || defined(VGA_arm64)
#define OPEN_LARGE_FILE 0400000
#else
#define OPEN_LARGE_FILE VKI_O_LARGEFILE
#endif

/* No installed header declares the rest. All are the same from Valgrind 3.19 to 3.27. */

/* Unlike am_shadow_alloc, this has one signature in all versions. */
extern SysRes VG_(am_mmap_anon_float_valgrind)(SizeT bytes);

/* The symbol as the object has it, without the cost of demangling. */
extern Bool VG_(get_fnname_raw)(DiEpoch epoch, Addr address, const HChar **name);

/* `result` lasts until the next call. */
extern void VG_(demangle)(Bool of_languages, Bool of_valgrind, const HChar *symbol,
                          const HChar **result);

/* Moves a descriptor to where the program can neither see nor close it, and closes it on exec. */
extern Int VG_(safe_fd)(Int descriptor);

extern SysRes VG_(do_syscall)(UWord number, RegWord, RegWord, RegWord, RegWord, RegWord, RegWord,
                              RegWord, RegWord);

/* Takes a pending signal of the set, if there is one. */
extern Int VG_(sigtimedwait_zero)(const vki_sigset_t *set, vki_siginfo_t *info);

/* The core's decompressors of debug sections. Each returns how many bytes it made. */
#define TINFL_ZLIB_AT_ONCE 5 /* the input has zlib's header, and the output has room for all */
extern SizeT tinfl_decompress_mem_to_mem(void *to, SizeT room, const void *from, SizeT bytes,
                                         int flags);
#define VALGRIND_READS_ZSTD VALGRIND_IS_AT_LEAST(3, 25)
#if VALGRIND_READS_ZSTD
extern size_t ZSTD_decompress(void *to, size_t room, const void *from, size_t bytes);
#endif

extern const HChar *VG_(strerror)(UWord error);
extern const HChar *VG_(clo_extra_debuginfo_path);
extern Bool VG_(clo_demangle);
extern Bool VG_(clo_trace_children);
extern Bool VG_(in_generated_code);

/* Where messages go. Only the first member is declared. */
extern struct log_sink {
    Int descriptor;
} VG_(log_output_sink);

#endif

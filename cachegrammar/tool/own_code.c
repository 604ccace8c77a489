#include "tool/own_code.h"

#include "base/idioms.h"
#include "base/short_names.h"
#include "tool/valgrind_api.h"

#define MATCHES_ONE(patterns, text) matches_one((patterns), LENGTH_OF(patterns), (text))

static bool matches_one(const char *const *patterns, size_t count, const char *text)
{
    for (size_t i = 0; i < count; i++)
        if (VG_(string_match)(patterns[i], text))
            return true;
    return false;
}

/* Debian calls musl's loader libc.so. */
bool is_loader_object(const char *path)
{
    static const char *const names[] = {"ld-*.so*", "libc.so"};
    return MATCHES_ONE(names, VG_(basename)(path));
}

bool is_standard_object(const char *path)
{
    static const char *const names[] = {"libc.so*",      "libc-2.*",      "libpthread*.so*",
                                        "libgcc_s.so*",  "libstdc++.so*", "libc++.so*",
                                        "libc++abi.so*", "libstd-*.so"};
    return is_loader_object(path) || MATCHES_ONE(names, VG_(basename)(path));
}

bool is_standard_source(const char *path)
{
    static const char *const paths[] = {"*/usr/include/*",
                                        "/usr/local/include/*",
                                        "/usr/*-linux-*/include/*",
                                        "*/include/c++/*",
                                        "*/lib/gcc*/include/*",
                                        "*/lib/clang/*/include/*",
                                        "*/libstdc++-v3/*",
                                        "/rustc/*",
                                        "/rust/deps/*",
                                        "/usr/src/rustc-*",
                                        "*/lib/rustlib/*",
                                        "*cargo/registry/*"};
    return MATCHES_ONE(paths, path);
}

/* A C++ program may have its own `core`, but its names have parameters. */
bool is_standard_function(const char *name)
{
    static const char *const names[] = {"std::*", "__*", "_IO_*", "_start", "operator new*"};
    static const char *const of_rust[] = {"alloc::*", "core::*",  "hashbrown::*",
                                          "? as *",   "str as *", "[?] as *"};
    name = name_without_return_type(name);
    const char *last = name + VG_(strlen)(name) - 1;
    const bool has_parameters = *name && (*last == ')' || VG_(strstr)(name, ") const"));
    name += *name == '<';
    return MATCHES_ONE(names, name) || (!has_parameters && MATCHES_ONE(of_rust, name));
}

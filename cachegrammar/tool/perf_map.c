#include "tool/perf_map.h"

#include "base/range_map.h"
#include "tool/text.h"

enum {
    PIECE_BYTES = 1 << 14
};

struct entry {
    Addr start;
    size_t name_at;
};

static struct {
    struct range_map entry_at; /* its place plus one */
    ARRAY(struct entry) entries;
    struct text names; /* most are of code that never runs, so they are not in the catalog */
    struct text line;  /* that has begun */
    ULong file, bytes_read;
} map;

static const char *take_hexadecimal(const char *text, uint64_t *number)
{
    char *end;
    *number = VG_(strtoull16)(text, &end);
    return end > text && VG_(isspace)(*end) ? end + VG_(strspn)(end, " \t") : "";
}

/* Lines that make no sense are passed over: the file is the program's, and it must run on. */
static void take_line(void)
{
    uint64_t start, bytes;
    while (map.line.bytes.count && VG_(isspace)(map.line.bytes.at[map.line.bytes.count - 1]))
        text_cut(&map.line, map.line.bytes.count - 1);
    const char *name = take_hexadecimal(take_hexadecimal(text_string(&map.line), &start), &bytes);
    if (*name && bytes && start + bytes > start) {
        *ARRAY_PUSH(map.entries) = (struct entry){(Addr)start, map.names.bytes.count};
        text_add_bytes(&map.names, name, VG_(strlen)(name) + 1);
        range_map_set(&map.entry_at,
                      (struct range_piece){start, bytes - 1, (uint32_t)map.entries.count}, NULL,
                      NULL);
    }
    text_cut(&map.line, 0);
}

static void read_rest(const char *path)
{
    static char piece[PIECE_BYTES];
    const Int descriptor = VG_(fd_open)(path, VKI_O_RDONLY | VKI_O_NONBLOCK | OPEN_LARGE_FILE, 0);
    if (descriptor < 0)
        return;
    VG_(lseek)(descriptor, (Off64T)map.bytes_read, VKI_SEEK_SET);
    for (Int count; (count = VG_(read)(descriptor, piece, sizeof piece)) > 0;) {
        map.bytes_read += (ULong)count;
        for (Int i = 0; i < count; i++)
            if (piece[i] == '\n')
                take_line();
            else
                text_add_bytes(&map.line, &piece[i], 1);
    }
    VG_(close)(descriptor);
}

/* Anyone can write in /tmp, and an earlier process with this id may have left its map there. */
static bool is_ours(const struct vg_stat *file)
{
    struct vki_timeval now;
    VG_(gettimeofday)(&now, NULL);
    const ULong seconds_run = VG_(read_millisecond_timer)() / 1000 + 2;
    return VKI_S_ISREG(file->mode) && file->uid == (UInt)VG_(geteuid)() &&
           file->mtime + seconds_run >= (ULong)now.tv_sec;
}

void perf_map_catch_up(void)
{
    char path[sizeof "/tmp/perf-2147483647.map"];
    VG_(sprintf)(path, "/tmp/perf-%d.map", VG_(getpid)());
    struct vg_stat file;
    if (sr_isError(VG_(stat)(path, &file)) ||
        (file.ino == map.file && (ULong)file.size == map.bytes_read) || !is_ours(&file))
        return;
    if (!map.entry_at.pieces.count)
        range_map_init(&map.entry_at);
    if (file.ino != map.file || (ULong)file.size < map.bytes_read) {
        map.file = file.ino;
        map.bytes_read = 0;
        text_cut(&map.line, 0);
    }
    read_rest(path);
}

struct jit_function perf_map_find(Addr address)
{
    const uint32_t place = map.entries.count ? range_map_at(&map.entry_at, address).value : 0;
    if (!place)
        return (struct jit_function){0};
    const struct entry entry = map.entries.at[place - 1];
    return (struct jit_function){text_string(&map.names) + entry.name_at, entry.start};
}

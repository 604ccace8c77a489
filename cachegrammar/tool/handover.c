#include "tool/handover.h"

#include "base/numbers.h"
#include "profile/handover.h"
#include "tool/lineage.h"
#include "tool/options.h"
#include "tool/output.h"
#include "tool/valgrind_api.h"

static void add_texts(struct text *all, const char *path)
{
    bool was_typed_absolute = *options.out_file == '/' && !options.lineage;
    text_add(all, "%s", was_typed_absolute ? path : lineage_relative(path));
    text_add_bytes(all, "", 1);
    for (size_t i = 0; i < options.typed.list.count; i++) {
        struct argument argument = options.typed.list.at[i];
        if (!argument.option->set)
            continue;
        text_add(all, "%s%s=%s", argument.is_default ? HANDOVER_DEFAULT : "", argument.option->name,
                 argument.value);
        text_add_bytes(all, "", 1);
    }
}

/* Once `run` has ended, its process id may be another's. Where it could not fork, it is ours. */
bool handover_send(const struct engine *settled, const char *path, const struct text *profile)
{
    uint64_t inode = 0;
    const char *comma = scan_number(options.handover, &inode);
    struct vg_stat status;
    if (!comma || *comma != ',' || sr_isError(VG_(stat)(comma + 1, &status)) || status.ino != inode)
        return false;

    struct handover header = {0, profile->bytes.count, engine_bypassed(settled)};
    struct text all = {0};
    text_add_bytes(&all, (const char *)&header, sizeof header);
    add_texts(&all, path);
    header.text_bytes = all.bytes.count - sizeof header;
    __builtin_memcpy(all.bytes.at, &header, sizeof header);
    text_add_bytes(&all, profile->bytes.at, profile->bytes.count);

    struct output output;
    output_open(&output, comma + 1);
    output_write(&output, all.bytes.at, all.bytes.count);
    text_free(&all);
    return output_commit(&output);
}

#include "cli/subcommands.h"
#include "cli/trace_options.h"
#include "files/output_file.h"
#include "text/messages.h"
#include "text/units.h"
#include "traces/din_writer.h"
#include "traces/recorder.h"

#include <unistd.h>

/* In the order of CONVERSIONS. */
enum target {
    TO_DIN,
    TO_XDIN,
    TO_RECORDING
};

static void warn_of_losses(struct din_losses losses)
{
    if (losses.modifies)
        warning("read-modify-writes that became a read and a write: %s",
                units_count(losses.modifies).text);
    if (losses.resized)
        warning("accesses that din cuts to one aligned word (--to=xdin keeps sizes): %s",
                units_count(losses.resized).text);
    if (losses.uncounted)
        warning("accesses that only warmed the caches, and now count as any other: %s",
                units_count(losses.uncounted).text);
    if (losses.threads)
        warning("the threads are now one, in the order in which they ran");
    if (losses.mappings)
        warning("shared mappings and physical addresses are left out; --to=recording keeps them");
}

static bool write_text(struct trace *trace, bool extended, struct output_file *output, bool partial)
{
    struct din_losses losses = din_write(trace, extended, output_file_sink, output);
    if (losses.refusal) {
        trace_close(trace);
        fail("%s", losses.refusal);
    }
    if (!trace_conclude(trace, partial))
        return false;
    warn_of_losses(losses);
    return true;
}

static bool write_recording(struct trace *trace, struct output_file *output, bool partial)
{
    struct recorder *recorder = recorder_create(trace, output_file_sink, output);
    for (struct item item; trace_next(trace, &item);)
        recorder_take(recorder, &item);
    const bool usable = trace_conclude(trace, partial);
    recorder_end(recorder, usable);
    return usable;
}

static int convert_main(const struct command_line *line)
{
    const char *path = arguments_value(&line->options, "--output");
    bool partial = arguments_find(&line->options, "--partial");
    if (!arguments_find(&line->options, "--to") || !path)
        fail_usage("name a format and a file, as in: cachegrammar convert %s --to=xdin -o app.xdin",
                   line->operands[0]);
    enum target target = (enum target)typed_choice(&line->options, "--to", 0);
    const struct trace_options *reading = typed_trace_options(&line->options, NULL);
    struct output_file output =
        target == TO_RECORDING ? output_file_open_binary(path) : output_file_open(path);

    struct trace *trace = trace_open(line->operands[0], reading);
    if (!isatty(fileno(output.stream)))
        trace_show_progress(trace);
    bool usable = target == TO_RECORDING ? write_recording(trace, &output, partial)
                                         : write_text(trace, target == TO_XDIN, &output, partial);
    trace_close(trace);
    if (usable)
        output_file_commit(&output);
    return usable ? STATUS_OK : STATUS_ERROR;
}

const struct subcommand convert_subcommand = {
    .name = "convert",
    .summary = "write a trace in another format",
    .usage = "TRACE --to=" CONVERSIONS " -o FILE",
    .description =
        "Writes a trace in another format, and says what that format loses.\n" TRACE_HELP,
    .place = IN_CONVERT,
    .min_operands = 1,
    .max_operands = 1,
    .main = convert_main,
};

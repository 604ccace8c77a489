/* Writes a profile, as docs/profile-format.md describes it, to any sink.
 *
 * Call in this order: begin; properties; layout; then sites, each followed by its counts; margins,
 * curves and losses; end. */
#ifndef CACHEGRAMMAR_PROFILE_WRITER_H
#define CACHEGRAMMAR_PROFILE_WRITER_H

#include "front/evictions.h"
#include "front/losses.h"
#include "profile/catalog.h"
#include "profile/format.h"
#include "stacks/curve.h"

struct profile_writer;

/* Returns false if the bytes could not all be written. It is not called again after that. */
typedef bool profile_sink(void *context, const void *bytes, size_t count);

struct profile_writer *profile_writer_begin(enum profile_version version, profile_sink *sink,
                                            void *context);

void profile_writer_property(struct profile_writer *writer, const char *key, const char *value);

/* `reference` is indexed by stream; 0 bytes means that the hierarchy has no such cache. Every
 * other one lies in a grid. */
void profile_writer_layout(struct profile_writer *writer, const struct grid *grids,
                           uint32_t grid_count, const struct geometry reference[STREAM_COUNT],
                           const struct catalog *catalog);

/* With PROFILE_VARIABLES, after the layout: each of the catalog's but the first, in turn. */
void profile_writer_variable(struct profile_writer *writer, struct variable variable,
                             uint64_t bytes);

/* With PROFILE_CALLS: the name of the program that the sites from here on are of. */
void profile_writer_program(struct profile_writer *writer, uint32_t name);

/* A site may come more than once; its counts add up. */
void profile_writer_site(struct profile_writer *writer, struct site site);
void profile_writer_counts(struct profile_writer *writer, uint32_t grid, enum counter counter,
                           const uint64_t *cells);

/* These two need PROFILE_EXTENDED. A profile with any curve has one for each stream and line size.
 */
void profile_writer_margins(struct profile_writer *writer, uint32_t grid, enum counter counter,
                            const uint64_t *cells);
void profile_writer_curve(struct profile_writer *writer, const struct curve *curve);

/* Needs PROFILE_CHIPS, as do margins that are no estimate's. */
void profile_writer_losses(struct profile_writer *writer, const struct losses *losses);

/* Needs PROFILE_VARIABLES. */
void profile_writer_evictions(struct profile_writer *writer, const struct evictions *evictions);

/* Needs PROFILE_CALLS unless all are 0, and comes last: how often each path's last call was made.
 */
void profile_writer_calls(struct profile_writer *writer, const uint64_t *by_path, size_t count);

/* Seals the profile with its checksum and frees the writer. False if the sink ever failed. */
bool profile_writer_end(struct profile_writer *writer);

#endif

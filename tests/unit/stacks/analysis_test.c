/* Whole analyses of made-up runs, against the plain simulators, for each site. */
#include "query/groups.h"
#include "query/profile_file.h"
#include "sampling/samplers.h"
#include "stories/story_file.h"
#include "stories/typed.h"

#include <criterion/criterion.h>
#include <criterion/redirect.h>

enum {
    CACHES_CHECKED = 24
};

static const char *const sweeps[][8] = {
    {"--line-sizes=64", "--sets=1..512", "--max-ways=3", "--ll-sets=4..256", "--I1=16K,1,64",
     "--D1=16K,2,64", "--LL=32K,2,64"},
    {"--line-sizes=8,1024", "--sets=2..16", "--max-ways=9", "--ll-sets=8..8", "--I1=384,3,32",
     "--D1=512,2,128", "--LL=40K,5,512"},
    {"--line-sizes=256,4096", "--sets=1..64", "--max-ways=2", "--ll-sets=1..128", "--I1=8K,1,256",
     "--D1=8K,1,256", "--LL=2K,4,128"},
};

struct trial {
    uint64_t seed;
    struct story story;
    struct setup setup;
    struct results *results;
};

struct analysis {
    bool causes, physical_tags;
    const struct sampler *sampler; /* takes everything */
};

static struct trial begin_trial(uint64_t seed, struct analysis analysis, bool with_mappings)
{
    struct trial trial = {
        seed,
        story_make((struct story_recipe){seed, 2000, 100, 256, seed % 2, seed % 4 > 1,
                                         .with_mappings = with_mappings}),
        .setup = setup_of(sweeps[seed % LENGTH_OF(sweeps)])};
    trial.setup.causes = analysis.causes;
    trial.setup.physical_tags = analysis.physical_tags;
    trial.setup.private_caches = seed % 8 > 5;
    struct story_file file = story_file_write(&trial.story);
    struct replay replay = {trial.setup,
                            file.path,
                            1 + (uint32_t)(seed % 5 % 3),
                            .quiet = true,
                            .sampler = analysis.sampler,
                            .one_in = 1};
    struct profile_file *profile = profile_file_open(NULL, "story");
    cr_assert(replay_profile(&replay, profile_file_sink, profile));
    trial.results = profile_file_commit(profile);
    fclose(file.stream);
    return trial;
}

static void end_trial(struct trial *trial)
{
    results_free(trial->results);
    story_free(&trial->story);
}

static struct story_counts counts_in(const struct results *results, const struct cache *cache)
{
    struct story_counts counts = {{{0}}};
    for (uint32_t site = 0; site < results->profile.sites.count; site++) {
        struct counts more =
            group_counts(results, &(struct group){.sites = &site, .site_count = 1}, cache);
        for (size_t i = 0; i < COUNTER_COUNT; i++)
            counts.at[plain_site_place(results->profile.sites.at[site].site)][i] += more.of[i];
    }
    return counts;
}

/* Returns the sum of the counter over the caches that were checked. */
static uint64_t check_caches(const struct trial *trial, int caches, enum counter counter)
{
    uint64_t random = trial->seed, sum = 0;
    while (caches--) {
        const struct cache *cache =
            &trial->results->caches[random_below(&random, trial->results->cache_count)];
        struct story_counts got = counts_in(trial->results, cache);
        struct story_counts expected =
            story_replay(&trial->story, &trial->setup, cache->stream, cache->geometry);
        story_compare(&got, &expected, cache->stream, cache->geometry, trial->seed);
        sum += cache->total.of[counter];
    }
    return sum;
}

static void check_curves(const struct trial *trial)
{
    const struct profile *profile = &trial->results->profile;
    cr_assert_geq(profile->curves.count, SWEEP_REFERENCES);
    for (size_t i = 0; i < profile->curves.count; i++)
        story_check_curve(&trial->story, &trial->setup, &profile->curves.at[i], trial->seed);
}

Test(analysis, causes_and_curves)
{
    uint64_t capacity = 0;
    for (uint64_t seed = 0; seed < 12; seed++) {
        struct trial trial = begin_trial(seed, (struct analysis){.causes = true}, false);
        capacity += check_caches(&trial, CACHES_CHECKED / 3, COUNTER_CAPACITY);
        check_curves(&trial);
        end_trial(&trial);
    }
    cr_assert_gt(capacity, 1000);
}

Test(analysis, physical_tags)
{
    uint64_t pseudonyms = 0;
    for (uint64_t seed = 0; seed < 36; seed++) {
        struct trial trial = begin_trial(seed, (struct analysis){.physical_tags = true}, true);
        pseudonyms += check_caches(&trial, CACHES_CHECKED, COUNTER_PSEUDONYMS);
        end_trial(&trial);
    }
    cr_assert_gt(pseudonyms, 1000);
}

Test(analysis, causes_with_physical_tags)
{
    for (uint64_t seed = 3; seed < 6; seed++) {
        struct trial trial =
            begin_trial(seed, (struct analysis){.causes = true, .physical_tags = true}, true);
        cr_assert_gt(check_caches(&trial, CACHES_CHECKED / 6, COUNTER_COMPULSORY), 0);
        end_trial(&trial);
    }
}

Test(analysis, physical_tags_without_synonyms_are_the_ordinary_sweep)
{
    for (uint64_t seed = 0; seed < 8; seed++) {
        struct trial trial = begin_trial(seed, (struct analysis){.physical_tags = true}, false);
        trial.setup.physical_tags = false;
        cr_assert_eq(check_caches(&trial, CACHES_CHECKED, COUNTER_PSEUDONYMS), 0);
        end_trial(&trial);
    }
}

Test(analysis, a_sample_of_everything_is_exact, .init = cr_redirect_stderr)
{
    for (uint64_t seed = 56; seed < 80; seed++) {
        struct analysis analysis = {.sampler = seed < 72 ? &set_sampler : &loop_sampler};
        struct trial trial = begin_trial(seed, analysis, true);
        cr_assert_eq(check_caches(&trial, CACHES_CHECKED, COUNTER_MISS_MARGIN), 0);
        end_trial(&trial);
    }
}

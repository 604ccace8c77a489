/* Values of the properties that say how a run ended, and how much of it was counted. */
#ifndef CACHEGRAMMAR_PROFILE_FACTS_H
#define CACHEGRAMMAR_PROFILE_FACTS_H

/* Of "ending". The first two go on with a number. */
#define ENDING_EXIT "exit status "
#define ENDING_SIGNAL "signal "
#define ENDING_EXEC "exec"
#define ENDING_LIMIT "--max-instructions"
#define ENDING_LIMIT_IN_HANDLER ENDING_LIMIT " in a fault handler"

/* Of "counted". */
#define COUNTED_ALL "all"
#define COUNTED_REGIONS "regions"

/* Between the items of a list, as in a merged profile whose runs differ. */
#define FACTS_SEPARATOR ", "

#endif

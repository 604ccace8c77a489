/* Functions and a variable that have two names each, and a static that only a full symbol table
 * names. A linker may fold `by_rows` and `by_columns`. */
volatile int table[1024];
extern volatile int same_table[1024] __attribute__((alias("table")));
static volatile int hidden[16];

void by_rows(int count), by_columns(int count), read_hidden(int count);

#define DEFINE_SUM(name, array)                                                                    \
    __attribute__((noinline)) void name(int count)                                                 \
    {                                                                                              \
        for (int i = 0; i < count; i++)                                                            \
            (void)(array)[i % 16];                                                                 \
    }

DEFINE_SUM(by_rows, table)
DEFINE_SUM(by_columns, table)
DEFINE_SUM(read_hidden, hidden)
void read_secret(int count) __attribute__((alias("read_hidden")));

void (*const kept)(int) = by_rows;

int main(void)
{
    by_columns(1000);
    read_secret(70);
    return 0;
}

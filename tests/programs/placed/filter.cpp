// A constructor and a destructor, whose sections have the names of their aliases.
class Filter
{
    volatile int taps[16];

  public:
    __attribute__((noinline)) explicit Filter(int seed);
    __attribute__((noinline)) ~Filter();
};

static volatile int last;

Filter::Filter(int seed)
{
#pragma GCC unroll 16
    for (int i = 0; i < 16; i++)
        taps[i] = seed + i;
}

Filter::~Filter()
{
#pragma GCC unroll 16
    for (int i = 0; i < 16; i++)
        last = taps[i];
}

extern "C" int filter(int rounds)
{
    for (int i = 0; i < rounds; i++)
        const Filter made(i);
    return last;
}

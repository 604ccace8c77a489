// With -DINLINING=always_inline, only the call through a pointer is left.
#ifndef INLINING
#define INLINING noinline
#endif

static volatile char cells[1 << 16];

namespace codec
{
__attribute__((INLINING)) inline void decode(int count)
{
    for (int i = 0; i < count; i++)
        cells[i] = 1;
}
} // namespace codec

int main()
{
    void (*volatile hook)(int) = codec::decode;
    codec::decode(sizeof cells);
    hook(1);
    return 0;
}

// Blocks that the standard library allocates. Each is written a number of times that tells it from
// the others.
#include <cstdlib>
#include <cstring>
#include <map>
#include <memory>
#include <string>
#include <vector>

__attribute__((noinline)) static void touch(const void *address, int times)
{
    for (int i = 0; i < times; i++)
        *static_cast<volatile char *>(const_cast<void *>(address)) = 1;
}

namespace shop
{
struct Item {
    int fields[10];
};

class Stock
{
    std::vector<long> counts;
    std::vector<double> prices;

  public:
    Stock() : counts(50), prices(60) /* members */
    {
        touch(counts.data(), 109);
        touch(prices.data(), 110);
    }
};

__attribute__((always_inline)) inline void *take(std::size_t bytes)
{
    void *block = std::malloc(bytes); /* wrapper */
    if (!block)
        std::abort();
    return block;
}

template <typename Key> static void load(Key key)
{
    std::vector<char> small(1000); /* small */
    std::vector<char> large(3000); /* large */
    std::vector<Item> grown;
    while (grown.size() < 4)
        grown.push_back({}); /* grown */
    std::map<Key, std::vector<short>> index;
    index[key].resize(7);                         /* nested */
    const std::string text(500, 'x');             /* string */
    const auto unique = std::make_unique<Item>(); /* unique */
    char *copy = strdup(text.c_str());            /* copied */
    void *taken = take(24);                       /* wrapped */
    touch(small.data(), 101);
    touch(large.data(), 102);
    touch(&grown.back(), 103);
    touch(index[key].data(), 104);
    touch(text.data(), 105);
    touch(unique.get(), 106);
    touch(copy, 107);
    touch(taken, 108);
    std::free(copy);
    std::free(taken);
}
} // namespace shop

int main(int argc, char ** /*unused*/)
{
    shop::load(argc);
    const shop::Stock stock;
    return 0;
}
